"""SCPI instruments: each setting is sent once, read back, and checked against the error queue."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

from rfbench.core.bench import InstrumentEntry
from rfbench.core.errors import InstrumentError
from rfbench.instruments.base import Surroundings
from rfbench.instruments.commands import QUERY_SUFFIX, Commands, Setting, join
from rfbench.instruments.remote import Remote
from rfbench.instruments.replies import error_code, parse_switch, split_fields

COMMON_COMMANDS: Commands = {
    "identify": "*IDN?",
    "reset": "*RST;*CLS",
    "wait": "*OPC?",
    "error": "SYST:ERR?",
}
_RESET_TIME_S = 10.0
T = TypeVar("T")


class Scpi(Remote):
    known_state: ClassVar[Mapping[str, Any]] = {}
    """Settings made after every reset."""

    def __init__(self, role: str, entry: InstrumentEntry, surroundings: Surroundings) -> None:
        super().__init__(role, entry, surroundings)
        self.wanted: dict[str, Any] = {}
        self.actual: dict[str, Any] = {}

    def prepare(self) -> None:
        if self.actual and error_code(error := self.query(self.spelling("error"))):
            # Some models answer nothing after a bad command, so this may be why a reply never came.
            self.surroundings.on_notice(f"{self} had queued the error {error}.")
        self.actual.clear()
        self.ask(self.spelling("reset"), self.spelling("wait"), extra_s=min(_RESET_TIME_S, self.entry.timeout_s))
        # One at a time, so that a refusal names the setting.
        for name, value in {**self.known_state, **self.wanted}.items():
            self.set(**{name: value})

    def snapshot(self) -> dict[str, Any]:
        return dict(self.actual)

    def changes(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {n: value for n, value in values.items() if n not in self.actual or self.wanted[n] != value}

    def set(self, **values: Any) -> bool:
        """Send the values that differ from what the instrument holds, in order. True if there were any."""
        changes = self.changes(values)
        if changes:
            self.transact(changes, self.spelling("wait"))
        return bool(changes)

    def transact(
        self, changes: Mapping[str, Any], *messages: str, verify: tuple[str, ...] = (), extra_s: float = 0.0
    ) -> list[str]:
        """Settings, then `messages`, then the read-backs, all in one exchange. Returns the messages' replies."""
        for name in changes:
            self.actual.pop(name, None)
        self.wanted.update(changes)
        writes = [self.spelling(name, self._setting(name).encode(value)) for name, value in changes.items()]
        checked = [name for name in dict.fromkeys([*changes, *verify]) if self.spellings[name + QUERY_SUFFIX]]
        queries = [self.spelling(name + QUERY_SUFFIX) for name in checked]
        replies = self.ask(*writes, *messages, *queries, extra_s=extra_s)
        own = len(replies) - len(checked)
        for name, query, reply in zip(checked, queries, replies[own:], strict=True):
            self._confirm(name, query, reply)
        self.actual = {**changes, **self.actual}  # without a read-back, an empty error queue has to do
        return replies[:own]

    def checked(self, name: str, parse: Callable[[str], T]) -> T:
        """The reply to one query, with the error queue checked."""
        message = self.spelling(name)
        return self.parsed(message, ";".join(self.ask(message)), parse)

    def ask(self, *messages: str, extra_s: float = 0.0) -> list[str]:
        """Send the messages as one, with the error query behind them. One reply for each query."""
        message = join([*messages, self.spelling("error")])
        reply = self.query(message, extra_s)
        *replies, error = self.parsed(message, reply, split_fields) or [""]
        if error_code(error):
            raise InstrumentError(
                f"{self} refused {join(list(messages))!r}: {error}. "
                "Check the value against the instrument's range and options."
            )
        if error_code(error) is None or len(replies) != message.count("?") - 1:
            raise self.fault(message, f"unusable reply {reply[:80]!r}")
        return replies

    def _setting(self, name: str) -> Setting:
        setting = self.commands[name]
        assert isinstance(setting, Setting)
        return setting

    def _confirm(self, name: str, query: str, reply: str) -> None:
        setting, value = self._setting(name), self.wanted[name]
        actual = self.parsed(query, reply, lambda text: setting.accept(value, text))
        if actual is None or actual != self.actual.get(name, actual):
            self.actual.pop(name, None)
            raise self.fault(query, f"{name} reads {reply}, but was set to {setting.encode(value)}")
        self.actual[name] = actual

    def is_done(self, reply: str) -> bool:
        return self.parsed(self.spelling("wait"), reply, parse_switch)
