"""An HTTP proxy on the loopback interface that delays, throttles, records and spoils requests."""

import contextlib
import http.client
import socket
import socketserver
import struct
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Self

PIECE_BYTES = 128 << 10


@dataclass
class Request:
    """The names of its headers are in lower case. `number` counts from 0."""

    number: int
    time: float
    method: str
    target: str
    headers: dict[str, str]
    # It is dropped once the request has been answered.
    body: bytes = b""


@dataclass
class Reply:
    """Without a content-length among its headers, it is sent in chunks."""

    status: int
    headers: dict[str, str] = field(default_factory=dict)
    body: Iterable[bytes] = ()
    # After so many bytes of the body, or before the head if negative, the connection is reset, or
    # else left silent.
    cut_after: int | None = None
    stalls: bool = False
    # Then it has neither a length nor chunks, and ends with its connection.
    is_unframed: bool = False

    def whole_body(self) -> bytes:
        self.body = [body := b"".join(self.body)]
        return body

    def with_body(self, body: bytes) -> Self:
        self.whole_body()
        self.body = [body]
        self.headers["content-length"] = str(len(body))
        return self


Forward = Callable[[Request], Reply]
Rule = Callable[[Request, Forward], Reply]


class Proxy(socketserver.ThreadingTCPServer):
    """Stands before the server at `port`. `rule` answers each request, perhaps by forwarding it."""

    daemon_threads = True
    request_queue_size = 1024

    def __init__(self, port: int, delay: float = 0, bytes_per_second: float = float("inf")) -> None:
        super().__init__(("127.0.0.1", 0), Connection)
        self.upstream_port = port
        self.delay = delay
        self.bytes_per_second = bytes_per_second
        self.rule: Rule = lambda request, forward: forward(request)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.lock = threading.Lock()
        self.stopped = threading.Event()
        self._link_free_at = 0.0
        self.in_flight = 0
        self.forget()

    def forget(self) -> None:
        self.requests: list[Request] = []
        self.sent_bytes = 0
        self.most_in_flight = 0

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stopped.set()
        self.shutdown()
        self.server_close()

    def wait_for_link(self, size: int) -> None:
        """All connections share one link."""
        with self.lock:
            self.sent_bytes += size
            now = time.monotonic()
            # Oversleeping a little is made up for.
            start = max(self._link_free_at, now - 0.005)
            self._link_free_at = start + size / self.bytes_per_second
            pause = self._link_free_at - now
        if pause > 0:
            time.sleep(pause)


class Connection(socketserver.StreamRequestHandler):
    server: Proxy
    disable_nagle_algorithm = True

    def handle(self) -> None:
        self.upstream = http.client.HTTPConnection("127.0.0.1", self.server.upstream_port)
        with contextlib.closing(self.upstream), contextlib.suppress(ConnectionError):
            while (request := self.read_request()) and self.send(self.answer(request)):
                pass

    def read_request(self) -> Request | None:
        lines = []
        while line := self.rfile.readline().decode("latin-1").strip():
            lines.append(line)
        if not lines:
            return None
        method, target, _ = lines[0].split()
        pairs = (line.split(":", 1) for line in lines[1:])
        headers = {name.lower(): value.strip() for name, value in pairs}
        with self.server.lock:
            request = Request(len(self.server.requests), time.monotonic(), method, target, headers)
            self.server.requests.append(request)
        pieces = []
        for left in range(int(headers.get("content-length", 0)), 0, -PIECE_BYTES):
            pieces.append(self.rfile.read(size := min(left, PIECE_BYTES)))
            if len(pieces[-1]) < size:
                return None
            self.server.wait_for_link(size)
        request.body = b"".join(pieces)
        return request

    def answer(self, request: Request) -> Reply:
        server = self.server
        with server.lock:
            server.in_flight += 1
            server.most_in_flight = max(server.most_in_flight, server.in_flight)
        try:
            time.sleep(server.delay)
            return server.rule(request, self.forward)
        finally:
            request.body = b""
            with server.lock:
                server.in_flight -= 1

    def forward(self, request: Request) -> Reply:
        self.upstream.request(request.method, request.target, request.body or None, request.headers)
        reply = self.upstream.getresponse()
        headers = {name.lower(): value for name, value in reply.getheaders()}
        for name in ("transfer-encoding", "connection"):
            headers.pop(name, None)
        return Reply(reply.status, headers, iter(lambda: reply.read(PIECE_BYTES), b""))

    def send(self, reply: Reply) -> bool:
        """False if the connection has ended."""
        left = float("inf") if reply.cut_after is None else reply.cut_after
        has_length = "content-length" in reply.headers or reply.status == http.HTTPStatus.NO_CONTENT
        is_chunked = not has_length and not reply.is_unframed
        headers = reply.headers | ({"transfer-encoding": "chunked"} if is_chunked else {})
        lines = [f"HTTP/1.1 {reply.status} -", *(f"{k}: {v}" for k, v in headers.items()), "", ""]
        if left >= 0:
            self.wfile.write("\r\n".join(lines).encode("latin-1"))
        for whole in reply.body:
            piece = whole[: int(max(min(left, len(whole)), 0))]
            left -= len(piece)
            self.server.wait_for_link(len(piece))
            if piece:
                self.wfile.write(b"%x\r\n%b\r\n" % (len(piece), piece) if is_chunked else piece)
        if reply.cut_after is None:
            self.wfile.write(b"0\r\n\r\n" if is_chunked else b"")
            return not reply.is_unframed
        if reply.stalls:
            self.server.stopped.wait()
        elif reply.cut_after < 0:
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.connection.close()
        return False
