"""Records a release's answers: `python -m tests.release.record CHECKOUT`.

What is recorded already stays as it is, so only new cases and new names are added.
"""

import importlib
import json
import sys
import tempfile
from pathlib import Path

from tests.release.answers import RECORDED, command_answer, http_answer, recorded
from tests.release.cases import COMMANDS, REQUESTS
from tests.release.names import calls, public_names


def add(name, found):
    path = RECORDED / f"{name}.json"
    every = found | (recorded(name) if path.exists() else {})
    lines = [f"{json.dumps(key)}: {json.dumps(every[key], ensure_ascii=False)}" for key in every]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main(checkout):
    sys.path.insert(0, str(checkout))
    client = importlib.import_module("app").create_app({"TESTING": True}).test_client()
    add("requests", {name: http_answer(client, case) for name, case in REQUESTS.items()})
    commands = {}
    for name, command in COMMANDS.items():
        with tempfile.TemporaryDirectory() as folder:
            commands[name] = command_answer(checkout, command, Path(folder))
    add("commands", commands)
    names = {}
    for module, own in public_names(checkout):
        loaded = importlib.import_module(module)
        names |= {f"{module}:{name}": calls(getattr(loaded, name)) for name in own}
    add("names", names)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
