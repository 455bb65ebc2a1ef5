"""A web server on the loopback address that answers as a test tells it to."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

WEB_PAGE = b'<html><body>Sorry, "we", are "busy", try, again</body></html>'


class Seen(NamedTuple):
    path: str
    fields: dict  # of the query or the form
    body: bytes
    agent: str


def hang_up(handler):
    handler.connection.close()


def cut_short(body):
    def answer(handler):
        handler.send_response(200)
        handler.send_header("Content-Length", str(len(body)))
        handler.end_headers()
        handler.wfile.write(body[: len(body) // 2])

    return answer


def trickle(handler):
    handler.send_response(200)
    handler.end_headers()
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b" ")


def say_nothing(handler):
    handler.server.closing.wait()


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        url = urlsplit(self.path)
        seen = Seen(url.path, dict(parse_qsl(url.query or body.decode())), body, self.headers["User-Agent"])
        self.server.seen.append(seen)
        reply = self.server.first.pop(0) if self.server.first else self.server.usual(seen)
        if callable(reply):
            reply(self)
            return
        status, content = (reply, WEB_PAGE) if isinstance(reply, int) else (200, reply)
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self):
        self.answer()

    def do_POST(self):
        self.answer()

    def do_CONNECT(self):
        self.answer()

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """Gives the replies in `first`, then those of `usual(seen)`.

    A reply is a status, a body, something to send as JSON, or a function that is given the connection.
    """

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.first, self.usual, self.seen = [], lambda _: 404, []
        self.closing = threading.Event()
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def handle_error(self, *_):
        pass  # the client gave up, as it should

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()
