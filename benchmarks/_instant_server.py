"""One loopback server that plays every instrument and answers at once. Prints its port, and ends with its input."""

import socket
import struct
import sys
import threading

TRACE = b"#3404" + struct.pack("<101f", *[-60.0] * 101)
ANSWERS = {
    b"*IDN?": b"SIMULATED",
    b"*OPC?": b"1",
    b"SYST:ERR?": b'0,"No error"',
    b"TRAC?": TRACE,
    b"CALC:MARK:Y?": b"-60",
}


def serve(peer: socket.socket) -> None:
    """A query returns what was set under its header, or else 0."""
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    answers = dict(ANSWERS)
    for message in peer.makefile("rb"):
        replies = []
        for unit in message.rstrip().split(b";"):
            header, _, value = unit.lstrip(b":").partition(b" ")
            if header.endswith(b"?"):
                replies.append(answers.get(header, b"0"))
            elif header in (b"PH", b"PV"):
                answers[b"P?"] = b"1" if header == b"PH" else b"0"
            else:
                answers[b"CP?" if header == b"SK" else header + b"?"] = value.partition(b" ")[0]
        if replies:
            peer.sendall(b";".join(replies) + b"\n")


def accept(listener: socket.socket) -> None:
    while True:
        threading.Thread(target=serve, args=(listener.accept()[0],), daemon=True).start()


if __name__ == "__main__":
    server = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=accept, args=(server,), daemon=True).start()
    print(server.getsockname()[1], flush=True)
    sys.stdin.read()
