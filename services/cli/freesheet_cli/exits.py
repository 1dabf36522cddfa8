"""Exit codes, and the errors that end a command with a message in place of a traceback."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, NoReturn

import typer

if TYPE_CHECKING:
    from freesheet.model.verdict import Summary


class Exit(IntEnum):
    COMPLETE = 0
    FAILURE = 1
    BAD_INPUT = 2
    SHORTFALL = 3


def exit_for(summary: "Summary") -> NoReturn:
    raise typer.Exit(Exit.COMPLETE if summary.complete else Exit.SHORTFALL)


def fail(message: str, code: Exit = Exit.FAILURE) -> NoReturn:
    from freesheet_cli.terminal import note

    note(f"Error: {message}", "bold red")
    raise typer.Exit(code)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Every command runs inside this. Errors that are not foreseen here are bugs and keep their traceback."""
    try:
        yield
    except KeyboardInterrupt:
        fail("interrupted")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails again
        raise typer.Exit(Exit.FAILURE) from None
    except MemoryError:
        fail("there is not enough memory for this morning", Exit.BAD_INPUT)
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (typer.Exit, typer.Abort):
        raise
    except Exception as error:
        _explain(error)
        raise


def _explain(error: Exception) -> None:
    from freesheet.model.errors import InputError
    from freesheet.travel import TravelError
    from freesheet_cli.terminal import note

    if isinstance(error, TravelError):
        fail(str(error))
    if isinstance(error, InputError):
        for fault in error.faults:
            note(f"Error: {fault}", "red")
        raise typer.Exit(Exit.BAD_INPUT) from None
