import os

# An index out of range is silent in a kernel. Every process that the tests start inherits this.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")


def pytest_sessionstart(session):
    """Compile once, before the parallel test processes would each do it."""
    if session.config.getoption("numprocesses", None) and not hasattr(session.config, "workerinput"):
        from freesheet.solver.search import compile_kernels

        compile_kernels(
            lambda: print("Compiling the solver with bounds checks; this happens once.", flush=True)
        )
