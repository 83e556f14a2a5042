"""Answers in a form that can be stored, and compared with what a release gave.

An answer may gain keys and be reworded. It may not lose a key, or change a code or a number.
"""

import io
import json
import math
import re
import subprocess
import sys
from pathlib import Path

import openpyxl

DATA = Path(__file__).resolve().parent.parent / "data"
RECORDED = DATA / "release"

SAME_NUMBER = 2e-6  # two runs, each within the promised 1e-6
ROUNDING = 1e-9  # what stands for zero
MOST_ITEMS = 15  # of a long list of numbers, evenly spread

HEADERS = ("Content-Disposition", "X-Dinapob-Warnings")
WORDS = {"message", "sentence", "reason", "title", "family_title", "summary", "label", "credit"}
WORDS |= {"notes", "question", "answer", "div"}
# How a result was found or is drawn: a program may rely on its presence alone.
INCIDENTAL = {"error_estimate", "starts", "layout", "figures", "trace_determinant", "residual"}
INCIDENTAL |= {"orbit", "branches", "views", "slider"}


def stored(value, key=None):
    if key in WORDS | INCIDENTAL and value is not None:
        return {"is": "number" if type(value) in (int, float) else type(value).__name__}
    if key == "figure" and value:  # a run's traces carry their column's name
        named = [trace for trace in value["data"] if "meta" in trace and "x" in trace]
        return [stored({part: trace[part] for part in ("meta", "x", "y")}) for trace in named]
    if key == "paths":
        return {path: dict.fromkeys(methods, True) for path, methods in value.items()}
    if isinstance(value, dict):
        return {name: stored(item, name) for name, item in value.items() if name != "components"}
    if isinstance(value, list) and value and isinstance(value[0], dict) and "id" in value[0]:
        return {item["id"]: stored(item) for item in value}
    if isinstance(value, list) and len(value) > MOST_ITEMS and not isinstance(value[0], dict | str):
        picks = [round(k * (len(value) - 1) / (MOST_ITEMS - 1)) for k in range(MOST_ITEMS)]
        return {"length": len(value), "some": [stored(value[pick]) for pick in picks]}
    return [stored(item) for item in value] if isinstance(value, list) else value


def _cells(text):
    def cell(word):
        return float(word.replace(",", ".")) if re.fullmatch(r"-?\d[-+\d.,e]*", word) else word

    mark = ";" if ";" in text else ","
    return [[cell(word) for word in line.split(mark)] for line in text.splitlines()]


def _file(content):
    """A workbook's first sheet, what a script prints, or the cells of a text."""
    if content.startswith(b"PK"):
        sheet = openpyxl.load_workbook(io.BytesIO(content)).worksheets[0]
        return [list(row) for row in sheet.values]
    if b"import numpy" in content:
        done = subprocess.run([sys.executable, "-"], input=content, capture_output=True, check=True)
        content = done.stdout
    return _cells(content.decode())


def http_answer(client, case):
    with client.open(**case) as response:
        answer = {"status": response.status_code, "type": response.mimetype}
        if response.headers.get("Content-Disposition", "").startswith("attachment"):
            answer |= {name: response.headers[name] for name in HEADERS if name in response.headers}
            answer["file"] = _file(response.data)
        elif response.mimetype in ("application/json", "text/plain"):
            body = json.loads(response.data)
            answer["body"] = stored(body, "div" if isinstance(body, str) else None)
    return answer


def command_answer(checkout, command, folder):
    arguments = [word.replace("{}", str(DATA)) for word in command.split()]
    program = [sys.executable, str(checkout / "app.py"), *arguments]
    done = subprocess.run(program, cwd=folder, capture_output=True, check=False)
    answer = {"code": done.returncode, "complains": bool(done.stderr)}
    if arguments[0] == "list":
        rows = re.findall(r"^(\w+) .*\[(.*)\]", done.stdout.decode(), re.MULTILINE)
        return answer | {"out": {name: dict.fromkeys(ids.split(", "), True) for name, ids in rows}}
    files = {path.name: _file(path.read_bytes()) for path in folder.iterdir()}
    return answer | {"out": _file(done.stdout), "files": files}


def differences(then, now, path=""):
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from differences(value, now[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{path}.{index}")
    elif type(then) in (int, float) and type(now) in (int, float):
        if not math.isclose(then, now, rel_tol=SAME_NUMBER, abs_tol=ROUNDING):
            yield f"{path} was {then} and is {now}"
    elif then != now:
        yield f"{path} was {then!r} and is {now!r}"


def recorded(name):
    return json.loads((RECORDED / f"{name}.json").read_text(encoding="utf-8"))
