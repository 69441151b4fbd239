"""The app on a free port, and a client that speaks to it as its page does."""

import http.client
import io
import json
import queue
import secrets
import subprocess
import sys
import threading
import time
import zipfile
from contextlib import closing, contextmanager
from types import SimpleNamespace
from urllib.parse import parse_qs, quote, urlsplit

import arcroute

PATIENCE = 600
"""Seconds, which only end a test that hangs."""


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def until(condition):
    deadline, pause = time.monotonic() + PATIENCE, 0.005
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never came to pass"
        time.sleep(pause := min(2 * pause, 0.2))
    return found


class Client:
    def __init__(self, address):
        self.address, parts = address, urlsplit(address)
        self.port, (self.token,) = parts.port, parse_qs(parts.query)["token"]

    def ask(self, method, path, body=None, **headers):
        """A header that is None is left out."""
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        headers = {name.replace("_", "-"): own for name, own in headers.items() if own is not None}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as line:
            line.request(method, path, body, headers)
            reply = line.getresponse()
            data, is_json = reply.read(), reply.headers["Content-Type"] == "application/json"
        values = json.loads(data) if is_json else {}
        return SimpleNamespace(status=reply.status, data=data, headers=reply.headers, json=values)

    def get(self, what):
        return self.ask("GET", f"/api/{what}").json

    def settled(self):
        return until(lambda: (state := self.get("state"))["activity"] is None and state)

    def post(self, action, /, **body):
        body = body if "revision" in body else {"revision": self.settled()["revision"]} | body
        return self.ask("POST", f"/api/{action}", json.dumps(body))

    def do(self, action, /, **body):
        reply = self.post(action, **body)
        assert reply.status == 200, reply.json
        return self.settled()

    def upload(self, files, role="streets", **more):
        batch = secrets.token_hex(8)
        for name, data in files.items():
            data = data.encode() if isinstance(data, str) else data
            reply = self.ask("PUT", f"/api/uploads/{batch}/{quote(name)}", data)
            if reply.status != 200:
                return reply
        return self.post("open", upload=batch, role=role, **more)


@contextmanager
def in_thread(workspace, source=None, **more):
    stop, addresses = threading.Event(), queue.Queue()
    settings = {"port": 0, "browser": False, "workspace": workspace, "tiles": "none", "stop": stop}
    settings |= {"ready": lambda address, _: addresses.put(address)} | more
    thread = threading.Thread(target=arcroute.run_app, args=(source,), kwargs=settings)
    thread.start()
    try:
        yield Client(addresses.get(timeout=PATIENCE))
    finally:
        stop.set()
        thread.join()


@contextmanager
def in_process(*arguments):
    command = sys.executable, "-m", "arcroute", "app", "--port", "0", "--no-browser", *arguments
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        try:
            client = Client(process.stdout.readline().strip())
            client.process = process
            yield client
        finally:
            process.kill()
