"""Bytes in and out through PyVISA. Every quirk of a VISA backend is handled here and nowhere else."""

import contextlib
import logging
import select
import socket
import warnings
from collections.abc import Iterator
from typing import Any

import pyvisa
from pyvisa.constants import VI_ATTR_TCPIP_NODELAY, ResourceAttribute, StatusCode

from rfbench.core.clock import BenchClock
from rfbench.core.errors import InputError, RfbenchError

_CHUNK_BYTES = 4096
_SOCKET_BYTES = 65536
_TERMINATOR_WAIT_S = 0.05
# pyvisa-py logs a traceback for each failure that it also raises.
logging.getLogger("pyvisa").addHandler(logging.NullHandler())


class PortError(Exception):
    """The connection cannot be made, or is lost."""


def check_address(address: str) -> None:
    try:
        parsed = pyvisa.rname.parse_resource_name(address)
    except ValueError:
        raise InputError(
            f"{address!r} is not a VISA address. Write it like TCPIP::192.0.2.1::5025::SOCKET or GPIB0::19::INSTR."
        ) from None
    port = getattr(parsed, "port", "1")
    if not (port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(f"{port!r} in {address} is not a TCP port. Use a number from 1 to 65535.")


@contextlib.contextmanager
def _as_port_error() -> Iterator[None]:
    try:
        yield
    except RfbenchError:
        raise
    except Exception as error:  # backends raise anything, down to a bare Exception
        raise PortError(" ".join(str(error).split()) or type(error).__name__) from None


class Port:
    def __init__(
        self, address: str, library: str, timeout_s: float, terminator: str, clock: BenchClock, baud_rate: int | None
    ) -> None:
        self._clock = clock
        with _as_port_error(), warnings.catch_warnings(action="ignore"):
            manager = pyvisa.ResourceManager(library)
            self._resource: Any = manager.open_resource(address, open_timeout=round(timeout_s * 1000))
        self._timeout_s = 0.0
        self._message_unfinished = False
        self._socket = self._backend_socket()
        self._is_stream = address.upper().endswith("SOCKET") or address.upper().startswith("ASRL")
        try:
            with _as_port_error():
                self._configure(timeout_s, terminator)
                if baud_rate and address.upper().startswith("ASRL"):
                    self._resource.set_visa_attribute(ResourceAttribute.asrl_baud_rate, baud_rate)
        except PortError:
            self.close()
            raise

    def _backend_socket(self) -> socket.socket | None:
        """pyvisa-py's own socket. Used directly, as its wrapper neither switches Nagle off nor tells of a closed peer."""
        session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        interface = getattr(session, "interface", None)
        return interface if isinstance(interface, socket.socket) else None

    def _configure(self, timeout_s: float, terminator: str) -> None:
        self._set_timeout(timeout_s)
        if self._socket is not None:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return
        with contextlib.suppress(Exception):  # not every kind of resource has these two
            self._resource.set_visa_attribute(VI_ATTR_TCPIP_NODELAY, True)
        with contextlib.suppress(Exception):
            self._resource.read_termination = terminator
        if not self._is_stream:
            with contextlib.suppress(pyvisa.VisaIOError, NotImplementedError):
                self._resource.clear()  # drops an unread reply; on a raw socket it can hang instead

    def _set_timeout(self, timeout_s: float) -> None:
        if timeout_s != self._timeout_s:
            self._resource.timeout = max(1, round(timeout_s * 1000))
            self._timeout_s = timeout_s

    def write(self, data: bytes) -> None:
        if self._socket is not None:
            try:
                self._socket.sendall(data)
            except OSError as error:
                raise PortError(str(error)) from None
            return
        if self._message_unfinished and not self._is_stream:
            self.read(_TERMINATOR_WAIT_S)  # a block's terminator, left unread, would raise error -410
        with _as_port_error():
            self._resource.visalib.write(self._resource.session, data)

    def read(self, timeout_s: float, count: int | None = None) -> bytes:
        """What has arrived; empty on a time-out. `count` ends a read that has no terminator to wait for."""
        if self._socket is not None:
            return self._receive(self._socket, timeout_s)
        self._message_unfinished = False
        with _as_port_error():
            self._set_timeout(timeout_s)
            try:
                with self._resource.ignore_warning(StatusCode.success_max_count_read):
                    data, status = self._resource.visalib.read(self._resource.session, count or _CHUNK_BYTES)
            except pyvisa.VisaIOError as error:
                if error.error_code == StatusCode.error_timeout:
                    return b""
                raise
        self._message_unfinished = status == StatusCode.success_max_count_read
        return bytes(data)

    def _receive(self, connection: socket.socket, timeout_s: float) -> bytes:
        try:
            if not self._clock.wait_readable(connection, timeout_s):
                return b""
            data = connection.recv(_SOCKET_BYTES)
        except OSError as error:
            raise PortError(str(error)) from None
        if not data:
            raise PortError("the instrument closed the connection")
        return data

    def has_input(self) -> bool:
        """Whether bytes are waiting, as far as the backend can tell without reading."""
        return self._socket is not None and bool(select.select([self._socket], [], [], 0)[0])

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._resource.close()
