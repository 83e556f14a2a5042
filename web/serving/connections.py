"""The server's connections: how many it may hold, and how waitress looks after them."""

from __future__ import annotations

import contextlib
import sys

from waitress.channel import HTTPChannel
from waitress.server import TcpWSGIServer

_WANTED = 1500  # a browser keeps six
_ON_WINDOWS = 480  # it can watch no more than 512
_OTHER_FILES = 64  # libraries, pipes and the cache
_SPARE = 0.9  # the part of the limit from which idle connections are closed


def most_connections() -> int:
    """Raises the limit on open files as far as is needed and allowed. A connection may need a
    second file, for a large request or answer."""
    if sys.platform == "win32":
        return _ON_WINDOWS
    import resource

    needed = 2 * _WANTED + _OTHER_FILES
    soft, hard = (
        needed if limit == resource.RLIM_INFINITY else min(limit, needed)
        for limit in resource.getrlimit(resource.RLIMIT_NOFILE)
    )
    if soft < hard:
        with contextlib.suppress(ValueError, OSError):
            ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
            resource.setrlimit(resource.RLIMIT_NOFILE, (hard, ceiling))
            soft = hard
    return max((soft - _OTHER_FILES) // 2, 8)


class _Channel(HTTPChannel):  # type: ignore[misc]
    """While a thread sends its answer, waitress's loop would spin on the socket and hold the GIL.
    The thread wakes the loop anyway if anything is left to send."""

    _sending = False

    def writable(self) -> bool:
        return not self._sending and bool(super().writable())

    def _flush_some(self, do_close: bool = True) -> bool:
        self._sending = not do_close  # which is how a request's thread calls it
        try:
            return bool(super()._flush_some(do_close))
        finally:
            self._sending = False


def tend_connections(server: TcpWSGIServer, limit: int) -> None:
    """Browsers keep connections that they are not using, and open others when these are closed.
    Left alone, waitress would make a newcomer wait until they timed out."""
    accept, server.channel_class = server.handle_accept, _Channel

    def handle_accept() -> None:
        channels = server.active_channels.values()
        if len(channels) >= _SPARE * limit - 2:
            idle = (
                one
                for one in channels
                if not (one.requests or one.request or one.total_outbufs_len or one.will_close)
                and one.last_activity > one.creation_time
            )
            if oldest := min(idle, key=lambda one: one.last_activity, default=None):
                oldest.will_close = True
        accept()

    server.handle_accept = handle_accept
