"""`python -m freesheet_cli` is the `freesheet` command."""

from freesheet_cli.main import main

main()
