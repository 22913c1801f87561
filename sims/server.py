"""Raw-socket servers, as LAN instruments have, and the two ways of running them.

In real time each server has a thread. In a dry run they take turns with the run itself, whenever it
waits: that is repeatable, and a time-out costs no real time.
"""

import contextlib
import math
import select
import socket
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from rfbench.core.clock import Clock, VirtualClock, sleep_until
from rfbench.core.errors import InputError
from rfbench.sims.syntax import message_end

LOOPBACK = "127.0.0.1"
MAX_MESSAGE_BYTES = 1_000_000
_DELIVERY_S = 0.1  # real time allowed for bytes to cross the loopback
_STOP_POLL_S = 0.05


class Connection:
    def __init__(self, peer: socket.socket, clock: Clock, ends_at_cr: bool) -> None:
        self._ends_at_cr = ends_at_cr
        peer.setblocking(False)
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = peer
        self._clock = clock
        self._received = ""
        self._outbox: deque[tuple[float, bytes]] = deque()

    @property
    def is_open(self) -> bool:
        return self.socket.fileno() >= 0

    @property
    def next_send_s(self) -> float:
        return self._outbox[0][0] if self._outbox else math.inf

    def send(self, data: bytes, delay_s: float = 0.0) -> None:
        self._outbox.append((self._clock.now() + delay_s, data))
        self.flush()

    def flush(self) -> None:
        try:
            while self.next_send_s <= self._clock.now() + 1e-9:
                due_s, data = self._outbox[0]
                rest = data[self.socket.send(data) :]
                self._outbox.popleft()
                if rest:
                    self._outbox.appendleft((due_s, rest))
        except BlockingIOError:
            pass
        except OSError:
            self._outbox.clear()

    def messages(self) -> Iterator[str]:
        try:
            data = self.socket.recv(65536)
        except OSError:
            data = b""
        self._received += (data.replace(b"\r", b"\n") if self._ends_at_cr else data).decode("latin-1")
        if not data or len(self._received) > MAX_MESSAGE_BYTES:
            self.close()
        while self.is_open and (end := message_end(self._received)) is not None:
            message, self._received = self._received[:end].strip(), self._received[end + 1 :]
            if message:
                yield message

    def close(self) -> None:
        self._outbox.clear()
        self.socket.close()


class Server:
    ends_at_cr = False

    def __init__(self, respond: Callable[[str, Connection], None], clock: Clock, host: str = LOOPBACK) -> None:
        try:
            self.listener = socket.create_server((host, 0))
        except OSError as error:
            raise InputError(f"Cannot listen on {host} ({error}). Give an address of this computer.") from None
        self.listener.setblocking(False)
        self.address = f"TCPIP::{host}::{self.listener.getsockname()[1]}::SOCKET"
        self.connections: list[Connection] = []
        self._respond = respond
        self._clock = clock

    def serve(self, readable: Sequence[socket.socket]) -> None:
        for connection in self.connections:
            connection.flush()
            if connection.socket in readable:
                for message in connection.messages():
                    self._respond(message, connection)
        self.connections = [connection for connection in self.connections if connection.is_open]
        if self.listener in readable:
            with contextlib.suppress(OSError):
                self.connections.append(Connection(self.listener.accept()[0], self._clock, self.ends_at_cr))

    def drop_connections(self) -> None:
        for connection in self.connections:
            connection.close()

    def close(self) -> None:
        self.drop_connections()
        self.listener.close()


def _turn(servers: Sequence[Server], now_s: float, wait_s: float, *others: socket.socket) -> list[socket.socket]:
    """Serve whatever is ready within `wait_s` of real time, and return the sockets that were."""
    owners: dict[socket.socket, Server | None] = dict.fromkeys(others)
    due = []
    for server in servers:
        owners[server.listener] = server
        for connection in server.connections:
            owners[connection.socket] = server
            if connection.next_send_s <= now_s + 1e-9:
                due.append(connection.socket)
    readable, writable, _ = select.select(owners, due, [], wait_s)
    for owner in dict.fromkeys([owners[ready] for ready in readable + writable]):
        if owner is not None:
            owner.serve(readable)
    return readable + writable


@contextlib.contextmanager
def serving_in_threads(servers: Sequence[Server], clock: Clock) -> Iterator[None]:
    stopping = threading.Event()

    def serve(server: Server) -> None:
        while not stopping.is_set():
            due_s = min((connection.next_send_s for connection in server.connections), default=math.inf)
            wait_s = due_s - clock.now()
            _turn([server], clock.now(), wait_s if 0 < wait_s < _STOP_POLL_S else _STOP_POLL_S)

    threads = [threading.Thread(target=serve, args=(server,), daemon=True) for server in servers]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stopping.set()
        for thread in threads:
            thread.join(1.0)


class TurnTakingClock:
    """The clock of a dry run: the servers work while its user waits."""

    def __init__(self, servers: Sequence[Server], time: VirtualClock) -> None:
        self.now = time.now
        self._servers = servers
        self._time = time

    def sleep(self, duration_s: float) -> None:
        end_s = self.now() + duration_s
        while _turn(self._servers, self.now(), 0):
            pass
        sleep_until(self._time, end_s)

    def wait_readable(self, connection: socket.socket, timeout_s: float) -> bool:
        deadline_s = self.now() + timeout_s
        while self.now() <= deadline_s:
            due_s = min([c.next_send_s for server in self._servers for c in server.connections], default=math.inf)
            ready = _turn(self._servers, self.now(), _DELIVERY_S if due_s == math.inf else 0.002, connection)
            if connection in ready:
                return True
            if not ready:
                sleep_until(self._time, min(due_s, deadline_s))
                if due_s > deadline_s:
                    break
        return False
