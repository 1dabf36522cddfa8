"""What an expert would assemble from open solvers: quantities from HiGHS, then routes from PyVRP."""
