"""A real `henwright serve`, in a process of its own, and a plain client for it."""

import json
import os
import re
import signal
import subprocess
import sys
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlsplit

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
"""Chromium's flags, so that it reaches for nothing but the page."""


class Answer(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Served:
    def __init__(self, start, **environment):
        self.folder = start if start.is_dir() else start.parent
        command = [sys.executable, "-m", "henwright", "serve", str(start), "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | environment)
        self.url = re.search(r"http\S+", self.process.stdout.readline())[0]
        self.address = urlsplit(self.url)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)

    def connect(self):
        return HTTPConnection(self.address.hostname, self.address.port, timeout=120)

    def send(self, path, body=None, connection=None, **headers):
        """A `path` that does not start with a slash is under the token."""
        link = connection or self.connect()
        try:
            whole = path if path.startswith("/") else self.address.path + path
            link.request("GET" if body is None else "POST", whole, body, headers)
            response = link.getresponse()
            return Answer(response.status, dict(response.getheaders()), response.read())
        finally:
            if connection is None:
                link.close()

    def ask(self, route, /, **arguments):
        return self.send(f"api/{route}", json.dumps(arguments))

    def get(self, route, /, **arguments):
        answer = self.ask(route, **arguments)
        assert answer.status == 200, answer.body
        return answer.json
