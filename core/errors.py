"""Every expected failure, with the exit status that it stands for."""

import difflib
from collections.abc import Iterable
from pathlib import Path

KeyPath = tuple[str | int, ...]


class RfbenchError(Exception):
    """A failure whose message says where, what and what to do."""

    exit_status = 70
    run_path: Path | None = None
    """The run that was cut short, where there is one to resume."""


class InputError(RfbenchError, ValueError):
    """A file, option or argument that cannot be used."""

    exit_status = 2


class KeyedError(InputError):
    """A wrong value known by its key alone; the document that holds the key adds the line."""

    def __init__(self, key: str | KeyPath, problem: str) -> None:
        self.key: KeyPath = tuple(key.split(".")) if isinstance(key, str) else key
        self.problem = problem
        super().__init__(f"{dotted(self.key)}: {problem}")


class BenchKeyError(KeyedError):
    """As KeyedError, where the key is the bench's although a plan was being checked."""


class InstrumentError(RfbenchError):
    """An instrument cannot be reached, refuses a command or misbehaves."""

    exit_status = 3


class TransientError(InstrumentError):
    """An instrument fault that reconnecting and measuring again may cure."""

    def __init__(self, message: str, role: str) -> None:
        super().__init__(message)
        self.role = role


class UnsafeError(InstrumentError):
    """The safe state could not be confirmed: RF may be on."""

    @classmethod
    def listing(cls, problems: Iterable[str], cause: str = "") -> "UnsafeError":
        warning = "THE BENCH MAY NOT BE SAFE. Switch RF off and stop all motion by hand. Not confirmed:"
        return cls("\n".join(filter(None, [cause, warning, *problems])))


class StorageError(RfbenchError):
    """The run file cannot be written."""

    exit_status = 3


class StoppedError(RfbenchError):
    """The operator or a signal ended the run early."""

    def __init__(self, message: str, signal_number: int | None = None) -> None:
        super().__init__(message)
        self.exit_status = 4 if signal_number is None else 128 + signal_number


def dotted(key: KeyPath) -> str:
    return ".".join(part for part in key if isinstance(part, str))


def suggest(word: str, choices: Iterable[str]) -> str:
    """What to write in place of an unknown name: the nearest known one, or the list."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := difflib.get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[nearest[0]]}?"
    names = list(by_folded.values())
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else '.'}"
