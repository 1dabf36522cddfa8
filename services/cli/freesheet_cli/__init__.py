"""The `freesheet` command and the embedded stack."""
