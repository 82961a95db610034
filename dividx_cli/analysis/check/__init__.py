"""Finds what in a store would make a result wrong. `run.check_store` is the way in."""
