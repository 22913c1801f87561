"""An instrument on a link: identity, named commands, and errors that say which command failed."""

import re
from collections.abc import Callable, Mapping
from typing import ClassVar, TypeVar

from rfbench.core.bench import InstrumentEntry
from rfbench.core.errors import InputError, InstrumentError, KeyedError, TransientError
from rfbench.instruments.base import Instrument, Surroundings
from rfbench.instruments.commands import VALUE, Commands, spell
from rfbench.instruments.link import Framing, Link, LinkError
from rfbench.instruments.visa import check_address

T = TypeVar("T")
R = TypeVar("R")

_ENDINGS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n", "NUL": "\0"}
_VENDOR_VISA = "or install a vendor VISA and set 'visa_library: \"@ivi\"' in the bench."
_CURES = {
    "refused": "Check that it is switched on, and that the address and port are right.",
    "visa implementation": "Install a vendor VISA, or remove visa_library from the bench.",
    "gpib": f"Install rfbench[gpib] and the adapter's driver, {_VENDOR_VISA}",
    "pyusb": f"Install rfbench[usb], {_VENDOR_VISA}",
    "pyserial": f"Install rfbench[serial], {_VENDOR_VISA}",
    "library": f"Install the missing library, {_VENDOR_VISA}",
    "no whole reply": "Something accepts the connection but does not answer. Check the port and the terminator.",
    "": "Check the cable, the address, and that no other program holds the instrument.",
}


def _as_block(data: bytes) -> bytes:
    """Data is logged with a header, so that a replay can send it as it stands."""
    return b"#9%09d" % len(data) + data


class Remote(Instrument):
    models: ClassVar[str]
    """A pattern that the instrument's identity must contain."""
    commands: ClassVar[Commands]
    hazards: ClassVar[Mapping[str, str]] = {}
    """The commands that `doctor` must not try, each with the reason."""
    terminator: ClassVar[str] = "\n"
    reply_terminators: ClassVar[bytes] = b"\n"
    prompt: ClassVar[bytes] = b""
    shares_link: ClassVar[bool] = False

    def __init__(self, role: str, entry: InstrumentEntry, surroundings: Surroundings) -> None:
        super().__init__(role, entry, surroundings)
        self.spellings = self._for_device(self.own_spellings())
        self.used: set[str] = set()
        if entry.address is None:
            raise KeyedError("address", f"this key is missing. {self.name} needs a VISA address.")
        self.link = self.make_link(entry.address)
        if self.shares_link:
            self.link = surroundings.links.setdefault((self.name, entry.address), self.link)

    def own_spellings(self) -> dict[str, str | None]:
        return spell(self.commands, self.entry.commands)

    def _for_device(self, spellings: dict[str, str | None]) -> dict[str, str | None]:
        return {name: text and text.replace("{device}", self.device or "") for name, text in spellings.items()}

    def make_link(self, address: str) -> Link:
        entry, library = self.entry, self.surroundings.visa_library
        try:
            if library == "@py":  # a vendor VISA also takes aliases
                check_address(address)
        except InputError as error:
            raise KeyedError("address", str(error)) from None
        reply_ends = _ENDINGS[entry.reply_terminator].encode() if entry.reply_terminator else self.reply_terminators
        terminator = _ENDINGS[entry.terminator] if entry.terminator else self.terminator
        return Link(address, library, self.clock, Framing(terminator, reply_ends, self.prompt, entry.baud_rate))

    def connect(self) -> None:
        try:
            self.link.open(self.entry.timeout_s)
            identity = self._identify()
        except (LinkError, TransientError) as error:
            cause = str(error.__cause__ or error).rstrip(".")
            cure = next(cure for sign, cure in _CURES.items() if sign in cause.lower())
            cause = cause.partition(". Note that")[0]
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
        if self.identity is None and self.evidence == "unconfirmed":
            self.surroundings.on_notice(f"The commands of {self} are unconfirmed. {self.caveat}")
        self.identity = identity

    def _identify(self) -> str:
        if self.spellings["identify"] is None:
            return "cannot be identified"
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
        self.used.add(name)
        if text is None:
            raise InputError(f"{self} has no published '{name}' command. Give it under 'commands' in the bench.")
        return text.replace(VALUE, value)

    def respellings(self, model: type["Remote"]) -> dict[str, str]:
        """Each spelling that `model` would not use, with the one that it would, or else `SIM:NAME`."""
        usual = self._for_device(spell(model.commands, {}))
        return {
            text: usual.get(name) or f"SIM:{name.upper()}{'?' * ('?' in text)}"
            for name, text in self.spellings.items()
            if text is not None and text != usual.get(name)
        }

    def write(self, message: str) -> None:
        self._exchange(message, lambda: self.link.write(message))

    def query(self, message: str, extra_s: float = 0.0) -> str:
        timeout_s = self.entry.timeout_s + extra_s
        return self._exchange(message, lambda: self.link.query(message, timeout_s)).decode("latin-1")

    def query_block(self, message: str) -> bytes:
        def exchange() -> bytes:
            return _as_block(self.link.query_block(message, self.entry.timeout_s))

        return self._exchange(message, exchange)[11:]

    def query_with_block(self, message: str, extra_s: float) -> tuple[str, bytes | None]:
        text, data = b"", None

        def exchange() -> bytes:
            nonlocal text, data
            text, data = self.link.query_with_block(message, self.entry.timeout_s + extra_s)
            return text if data is None else text + b";" + _as_block(data)

        self._exchange(message, exchange)
        return text.decode("latin-1"), data

    def answers(self, name: str) -> bool:
        return "?" in self.spelling(name)

    def tidy(self, reply: str) -> str:
        """Strip whatever this model adds to a value."""
        return reply

    def request(self, name: str, value: str = "") -> str:
        """Send one command, and return its reply if it has one."""
        message = self.spelling(name, value)
        if self.answers(name):
            return self.tidy(self.query(message))
        self.write(message)
        return ""

    def try_command(self, name: str) -> str | None:
        """For `doctor`: the reply, or None if there is no harmless value to try."""
        return None if VALUE in (self.spellings[name] or "") else self.request(name)

    def read(self, name: str, parse: Callable[[str], T], value: str = "") -> T:
        return self.parsed(self.spelling(name, value), self.request(name, value), parse)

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
