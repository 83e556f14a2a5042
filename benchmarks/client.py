"""A small keep-alive client for a server on loopback."""

from __future__ import annotations

import http.client
import json
import time
from urllib.parse import urlsplit


class Client:
    def __init__(self, url: str) -> None:
        self.connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)

    def exchange(self, route: str, body: object, method: str = "POST") -> tuple[int, bytes]:
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.connection.request(method, route, data, {"Content-Type": "application/json"})
        response = self.connection.getresponse()
        return response.status, response.read()

    def send(self, route: str, body: object, method: str = "POST") -> bytes:
        status, content = self.exchange(route, body, method)
        if status != 200:
            raise RuntimeError(f"{route} answered {status}: {content[:300]!r}")
        return content

    def warm(self, route: str, body: object, seconds: float = 5.0) -> None:
        """Asks for long enough that the model is compiled."""
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self.send(route, body)
            time.sleep(0.05)
