"""One module per command, found by `cli.app`.

A module defines `command` and `PANEL`, its heading in `--help`. It imports anything heavy inside
`command`, so that `--help` stays instant.
"""
