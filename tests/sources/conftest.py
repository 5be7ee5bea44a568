import os
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        replies = self.server.replies.get(self.path.partition("?")[0], [{"status": 404}])
        self.reply(**(replies.pop(0) if len(replies) > 1 else replies[0]))

    do_CONNECT = do_GET

    def reply(self, body=b"", status=200, headers=None, cut=None, stall=False, length=True, ranges=True):
        """Send `body`, or the range asked for; break off or fall silent after `cut` bytes."""
        headers = dict(headers or {})
        version = headers.get("ETag") or headers.get("Last-Modified")
        if ranges and "Range" in self.headers and self.headers["If-Range"] == version:
            start = int(self.headers["Range"].removeprefix("bytes=").removesuffix("-"))
            status = 206 if start < len(body) else 416
            headers.setdefault("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
            body = body[start:]
        if stall and cut is None:
            self.server.closing.wait(5)
            return
        self.send_response(status)
        for name, value in (headers | ({"Content-Length": len(body)} if length else {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:cut])
        if stall:
            self.server.closing.wait(5)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server_port}"
        self.replies, self.requests, self.closing = {}, [], threading.Event()

    def offer(self, path, *replies):
        """Answer requests for `path` with these replies in turn, and with the last one from then on."""
        self.replies[path] = list(replies)
        return self.url + path

    def header(self, name):
        return [headers[name] for _, headers in self.requests]


@pytest.fixture
def serve(monkeypatch, tmp_path):
    """Start an HTTP server on loopback that follows a script. The machine's own settings are left out."""
    for name in list(os.environ):
        if name.lower().endswith(("_proxy", "_ca_bundle")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))

    def start(tls=None):
        running = servers.enter_context(Server(tls))
        threading.Thread(target=running.serve_forever, args=(0.005,), daemon=True).start()
        servers.callback(running.shutdown)
        servers.callback(running.closing.set)
        return running

    with ExitStack() as servers:
        yield start


@pytest.fixture
def server(serve):
    return serve()
