"""An instrument on a link: identity, named commands, and errors that say which command failed."""

import re
from collections.abc import Callable
from typing import ClassVar, TypeVar

from rfbench.core.bench import InstrumentEntry
from rfbench.core.errors import InputError, InstrumentError, KeyedError, TransientError
from rfbench.instruments.base import Instrument, Surroundings
from rfbench.instruments.commands import VALUE, Commands, spell
from rfbench.instruments.link import Link, LinkError
from rfbench.instruments.visa import check_address

T = TypeVar("T")
R = TypeVar("R")

_CURES = {
    "refused": "Check that it is switched on, and that the address and port are right.",
    "visa implementation": "Install a vendor VISA, or remove visa_library from the bench.",
    "library": "Install the missing library, or a vendor VISA with 'visa_library: \"@ivi\"' in the bench.",
    "install": "Install the missing library, or a vendor VISA with 'visa_library: \"@ivi\"' in the bench.",
    "": "Check the cable, the address, and that no other program holds the instrument.",
}


class Remote(Instrument):
    models: ClassVar[str]
    """A pattern that the instrument's identity must contain."""
    commands: ClassVar[Commands]

    def __init__(self, role: str, entry: InstrumentEntry, surroundings: Surroundings) -> None:
        super().__init__(role, entry, surroundings)
        self.spellings = spell(self.commands, entry.commands)
        if entry.address is None:
            raise KeyedError("address", f"this key is missing. {self.name} needs a VISA address.")
        try:
            if surroundings.visa_library == "@py":  # a vendor VISA also takes aliases
                check_address(entry.address)
        except InputError as error:
            raise KeyedError("address", str(error)) from None
        self.link = Link(entry.address, surroundings.visa_library, self.clock)

    def connect(self) -> None:
        try:
            self.link.open(self.entry.timeout_s)
            identity = self._identify()
        except (LinkError, TransientError) as error:
            cause = str(error.__cause__ or error).rstrip(".")
            cure = next(cure for sign, cure in _CURES.items() if sign in cause.lower())
            raise TransientError(f"{self} at {self.link.address}: {cause}. {cure}", self.role) from None
        if self.identity not in (None, identity):
            self.link.close()
            raise InstrumentError(
                f"{self} at {self.link.address} now answers as {identity!r}, but this run was started with "
                f"{self.identity!r}. Connect that instrument again, or start a new run."
            )
        if self.entry.check_model and not re.search(self.models, identity, re.IGNORECASE):
            self.link.close()
            raise InstrumentError(
                f"{self} at {self.link.address} answers as {identity!r}, which is not a {self.title}. "
                "Correct the address or the driver, or set 'check_model: false' for a compatible model."
            )
        self.identity = identity

    def _identify(self) -> str:
        message = self.spelling("identify")
        if self.identity is not None:
            known = self.identity.encode("latin-1")
            first = self._exchange(message, lambda: self.link.resynchronise(message, known, self.entry.timeout_s))
            if first == known:
                return self.identity
        else:
            first = self.query(message).encode("latin-1")
        # Believe an unexpected identity only when it comes twice: it may be stale or garbled.
        identity = self.query(message)
        if identity.encode("latin-1") != first:
            raise self.fault(message, f"answered {first!r} and then {identity!r}")
        return identity

    @property
    def is_connected(self) -> bool:
        return self.link.is_open

    def close(self) -> None:
        self.link.close()

    def spelling(self, name: str, value: str = "") -> str:
        text = self.spellings[name]
        if text is None:
            raise InputError(f"{self} has no published '{name}' command. Give it under 'commands' in the bench.")
        return text.replace(VALUE, value)

    def respellings(self) -> dict[str, str]:
        """Each of the bench's own spellings with the usual one, or with `SIM:NAME` where there is none."""
        usual = spell(self.commands, {})
        return {
            text: usual[name] or f"SIM:{name.upper()}{'?' * ('?' in text)}"
            for name, text in self.spellings.items()
            if text is not None and text != usual[name]
        }

    def write(self, message: str) -> None:
        self._exchange(message, lambda: self.link.write(message))

    def query(self, message: str, extra_s: float = 0.0) -> str:
        timeout_s = self.entry.timeout_s + extra_s
        return self._exchange(message, lambda: self.link.query(message, timeout_s)).decode("latin-1")

    def query_block(self, message: str) -> bytes:
        return self._exchange(message, lambda: self.link.query_block(message, self.entry.timeout_s))

    def read(self, name: str, parse: Callable[[str], T]) -> T:
        message = self.spelling(name)
        return self.parsed(message, self.query(message), parse)

    def parsed(self, message: str, reply: R, parse: Callable[[R], T]) -> T:
        try:
            return parse(reply)
        except ValueError as error:
            raise self.fault(message, f"unusable reply {str(reply)[:80]!r}: {error}") from None

    def fault(self, message: str, problem: str) -> TransientError:
        """The link may be out of step from here on, so it is closed."""
        self.link.close()
        error = TransientError(f"{self}, after {message!r}: {problem}.", self.role)
        error.__cause__ = LinkError(problem)
        return error

    def _exchange(self, message: str, exchange: Callable[[], bytes]) -> bytes:
        try:
            reply = exchange()
        except LinkError as error:
            self.surroundings.on_exchange(self.role, message, error.received or None)
            raise self.fault(message, str(error)) from error
        self.surroundings.on_exchange(self.role, message, reply or None)
        return reply
