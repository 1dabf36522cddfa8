"""`python -m freesheet_cli` is the `freesheet` command."""

from freesheet_cli.main import main

if __name__ == "__main__":  # the API's pool processes load this file too
    main()
