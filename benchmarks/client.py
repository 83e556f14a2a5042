"""A small keep-alive client for a server on loopback."""

from __future__ import annotations

import http.client
import json
import math
import re
import time
from pathlib import Path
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


def peak_megabytes(pid: int, field: str = "VmHWM") -> float:
    """The memory of a process and its children, which only Linux reports in this way; `VmRSS`
    gives the present size."""
    status = Path(f"/proc/{pid}/status")
    found = re.search(rf"{field}:\s*(\d+)", status.read_text()) if status.exists() else None
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    children = [int(child) for one in lists for child in one.read_text().split()]
    own = int(found[1]) / 1024 if found else math.nan
    return own + sum(peak_megabytes(child, field) for child in children)
