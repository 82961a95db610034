from dividx_cli.cli.app import main

main()
