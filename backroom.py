"""The process of a back room, which the server starts: see `web/serving/backroom.py`."""

from __future__ import annotations

import sys

from app import create_app
from web.serving.backroom import attend

if __name__ == "__main__":
    attend(create_app, int(sys.argv[1]))
