"""Messages and replies, kept in step: after any failure, no reply can answer a later query."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from rfbench.core.clock import BenchClock
from rfbench.instruments.visa import Port, PortError

MAX_REPLY_BYTES = 16_000_000
_TEXT_BEFORE_BLOCK = re.compile(rb'(?:[^"#\n]++|"[^"\n]*+")*+(?<=;)(?=#)')
T = TypeVar("T")


class LinkError(Exception):
    """An exchange failed. The link is closed and must be opened again."""

    def __init__(self, problem: str, received: bytes = b"") -> None:
        shown = f" after receiving {received[:80]!r}{'...' if len(received) > 80 else ''}" if received else ""
        super().__init__(problem + shown)
        self.received = received


@dataclass(frozen=True)
class Framing:
    terminator: str = "\n"
    reply_terminators: bytes = b"\n"
    """Any of them ends a reply. A backend that knows only one is told the first."""
    prompt: bytes = b""
    baud_rate: int | None = None


class Link:
    def __init__(self, address: str, library: str, clock: BenchClock, framing: Framing = Framing()) -> None:
        self.address = address
        self._library = library
        self._clock = clock
        self._framing = framing
        self._reply_end = re.compile(b"[%s]" % re.escape(framing.reply_terminators))
        self._filler = b" \t\r\n" + framing.reply_terminators + framing.prompt
        self._port: Port | None = None
        self._buffer = bytearray()
        self._timeout_s = 0.0
        self._deadline_s = 0.0

    @property
    def is_open(self) -> bool:
        return self._port is not None

    def open(self, timeout_s: float) -> None:
        """A new connection: the only sure way to be rid of a late reply on a socket."""
        self.close()
        try:
            terminator, baud_rate = chr(self._framing.reply_terminators[0]), self._framing.baud_rate
            self._port = Port(self.address, self._library, timeout_s, terminator, self._clock, baud_rate)
        except PortError as error:
            raise LinkError(str(error)) from None

    def close(self) -> None:
        if self._port is not None:
            self._port.close()
        self._port = None
        self._buffer.clear()

    def write(self, message: str) -> bytes:
        return self._exchange(message, 0.0, bytes)

    def query(self, message: str, timeout_s: float) -> bytes:
        return self._exchange(message, timeout_s, self._read_line)

    def query_block(self, message: str, timeout_s: float) -> bytes:
        """The data of an IEEE 488.2 definite-length block, read by count."""
        return self._exchange(message, timeout_s, self._read_block)

    def query_with_block(self, message: str, timeout_s: float) -> tuple[bytes, bytes | None]:
        """The replies to joined queries, and the data of the block that ends them, if it came."""

        def read() -> tuple[bytes, bytes | None]:
            self._skip_line_ends()
            while not (text := _TEXT_BEFORE_BLOCK.match(self._buffer)):
                if self._reply_end.search(self._buffer):
                    return self._read_line(), None
                self._receive()
            return self._take(text.end())[:-1], self._read_block()

        return self._exchange(message, timeout_s, read)

    def resynchronise(self, message: str, expected: bytes, timeout_s: float) -> bytes:
        """Query, passing over late replies, which a serial line or a gateway keeps across a reconnect."""

        def read_until_expected() -> bytes:
            line = self._read_line()
            try:
                while not line.endswith(expected):
                    line = self._read_line()
            except LinkError:
                return line
            return expected

        return self._exchange(message, timeout_s, read_until_expected, drop_unasked=True)

    def _exchange(self, message: str, timeout_s: float, read: Callable[[], T], drop_unasked: bool = False) -> T:
        if self._port is None:
            raise LinkError("the connection is closed")
        self._timeout_s, self._deadline_s = timeout_s, self._clock.now() + timeout_s
        try:
            if self._port.has_input():
                self._buffer += self._port.read(0)
            if self._buffer.strip(self._filler) and not drop_unasked:
                raise LinkError("the instrument sent something unasked", bytes(self._buffer))
            self._buffer.clear()
            self._port.write((message + self._framing.terminator).encode("ascii"))
            return read()
        except BaseException as error:
            received = bytes(self._buffer)
            self.close()
            if isinstance(error, PortError):
                raise LinkError(str(error), received) from None
            raise

    def _receive(self, count: int | None = None) -> None:
        assert self._port is not None
        left_s = self._deadline_s - self._clock.now()
        data = self._port.read(left_s, count) if left_s > 0 else b""
        if not data:
            raise LinkError(f"no whole reply in {self._timeout_s:.3g} s", bytes(self._buffer))
        self._buffer += data
        if len(self._buffer) > MAX_REPLY_BYTES:
            raise LinkError(f"the reply is longer than the limit of {MAX_REPLY_BYTES:,} bytes")

    def _skip_line_ends(self, count: int | None = None) -> None:
        """A block's terminator may be LF, CR LF or absent, so it is dropped ahead of the next reply."""
        while not (rest := self._buffer.lstrip(self._filler)):
            self._buffer.clear()
            self._receive(count)
        self._buffer = rest

    def _read_line(self) -> bytes:
        self._skip_line_ends()
        searched = 0
        while not (end := self._reply_end.search(self._buffer, searched)):
            searched = len(self._buffer)
            self._receive()
        return self._take(end.end())[:-1].strip()

    def _read_block(self) -> bytes:
        self._skip_line_ends(1)
        self._fill(2)
        if self._buffer[:1] != b"#" or self._buffer[1] not in b"123456789":
            raise LinkError("expected a block with a length", bytes(self._buffer))
        header_bytes = 2 + int(self._buffer[1:2])
        self._fill(header_bytes)
        length = self._buffer[2:header_bytes]
        if not length.isdigit():
            raise LinkError("the block's length is garbled", bytes(self._buffer))
        if int(length) > MAX_REPLY_BYTES:
            raise LinkError(f"the block is longer than the limit of {MAX_REPLY_BYTES:,} bytes")
        self._fill(header_bytes + int(length))
        block = self._take(header_bytes + int(length))
        assert self._port is not None
        if not self._buffer and self._port.has_input():
            self._buffer += self._port.read(0)
        # Lost bytes pull the terminator into the data; extra ones push data out behind it.
        if self._buffer.strip(self._filler):
            raise LinkError("the block is longer than its header says", block)
        return block[header_bytes:]

    def _fill(self, size: int) -> None:
        while len(self._buffer) < size:
            self._receive(size - len(self._buffer))

    def _take(self, size: int) -> bytes:
        taken = bytes(self._buffer[:size])
        del self._buffer[:size]
        return taken
