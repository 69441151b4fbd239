"""A stand-in for an Overpass server, on loopback. The fixture `overpass` points arcroute at one."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import maps

BOX = "-33.501,150.999,-33.498,151.002"
TOWN = maps.osm(
    {1: (0, 0), 2: (100, 0), 3: (100, 100), 4: (0, 100)},
    {1: ([1, 2, 3], {"name": "Rue Léa"}), 2: ([3, 4, 1], {}), 3: ([2, 4], {})},
).encode()


def reply(body=TOWN, status=200, *, stalls=False, **headers):
    """Retry_After=0 stands for that header. One that `stalls` is silent after its body."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return SimpleNamespace(body=body, status=status, headers=headers, stalls=stalls)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        query = parse_qs(urlsplit(self.path).query).get("data", [""])[0]
        server.requests.append(SimpleNamespace(path=self.path, query=query, headers=self.headers))
        answer = server.replies.pop(0) if len(server.replies) > 1 else server.replies[0]
        with suppress(ConnectionError):
            self.send_response(answer.status)
            for name, value in answer.headers.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(answer.body)
        if answer.stalls:
            server.closing.wait(30)

    def log_message(self, *_):
        pass


@contextmanager
def stand_in(*replies):
    """It has an `address`, the `requests` so far, and `replies` to give. The last one repeats."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}/api/interpreter"
        server.replies, server.requests = list(replies or [reply()]), []
        server.closing = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
