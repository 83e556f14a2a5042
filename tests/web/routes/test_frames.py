import base64
import gzip
import itertools
import re
import struct

import numpy as np
import pytest

from models.catalog import catalog
from scripts.serving import ROOT

GZIP = {"Accept-Encoding": "gzip, deflate"}


def curves_of(frame):
    """By the description in docs/api.md, with Python's own integers."""
    points, data = frame["curves"]["points"], base64.b64decode(frame["curves"]["packed"])
    count = len(data) // 5
    zigzags = [int.from_bytes(data[at::count], "little") for at in range(count)]
    for first in range(0, count, points):
        whole = [-(z + 1) // 2 if z % 2 else z // 2 for z in zigzags[first : first + points]]
        for _ in range(3):
            whole = list(itertools.accumulate(whole))
        yield [struct.unpack(">d", (w % 2**40).to_bytes(5) + bytes(3))[0] for w in whole]


@pytest.mark.parametrize("name", catalog())
def test_a_frame_is_the_figure_in_little_room(client, name):
    for plot, log in itertools.product(catalog()[name].plots, (False, True)):
        body = {"model": name, "plot": plot, "log": log}
        whole = client.post("/grafica", json=body | {"output": "figure"})
        answer = client.post("/grafica", json=body | {"output": "frame"}, headers=GZIP)
        assert answer.status_code == whole.status_code
        if whole.status_code != 200:
            continue
        assert len(answer.data) < 20_000
        frame = client.post("/grafica", json=body | {"output": "frame"}).json
        curves = list(curves_of(frame))
        for trace, expected in zip(
            frame["figure"]["data"], whole.json["figure"]["data"], strict=True
        ):
            for axis in "xy":
                if isinstance(trace[axis], dict):
                    wanted = np.array(expected[axis], dtype=float)
                    np.testing.assert_allclose(curves[trace[axis]["curve"]], wanted, rtol=2e-9)
                    trace[axis] = expected[axis]
        assert frame["figure"] == whole.json["figure"]


def test_a_crowded_frame_is_coarser_and_still_within_the_promised_error(client):
    lines = [f"x{i}' = -{(i + 1) / 20}*x{i}\ninit x{i}=1" for i in range(20)]
    body = {"source": "\n".join(lines), "t_end": 10, "output": "frame"}
    times, *curves = curves_of(client.post("/grafica", json=body).json)
    np.testing.assert_allclose(curves, np.exp(-np.outer(np.arange(1, 21) / 20, times)), atol=1e-6)
    assert len(client.post("/grafica", json=body, headers=GZIP).data) < 20_000


@pytest.mark.parametrize("page", [{}, {"start": 495}, {"start": 7, "by": 2, "descending": True}])
def test_a_frame_can_carry_rows_of_the_table(client, page):
    table = client.post("/metodos", json={"model": "sir"}).json
    rows = sorted(table["rows"], key=lambda row: row[page.get("by", 0)], reverse="by" in page)
    found = client.post("/grafica", json={"model": "sir", "output": "frame", "page": page}).json
    rows = rows[page.get("start", 0) :][:10]
    assert found["page"] == {"columns": table["columns"], "rows": rows, "total": 501}


def test_a_page_by_a_column_that_is_not_there(client):
    answer = client.post("/grafica", json={"model": "sir", "page": {"by": 99}})
    assert (answer.status_code, answer.json["error"]["field"]) == (400, "page.by")


@pytest.mark.parametrize("offered", ["", "identity", "gzip;q=0"])
def test_only_those_who_accept_it_get_a_compressed_answer(client, offered):
    plain = client.post("/metodos", json={"model": "sir"}, headers={"Accept-Encoding": offered})
    packed = client.post("/metodos", json={"model": "sir"}, headers=GZIP)
    assert len(plain.json["rows"]) == 501
    assert gzip.decompress(packed.data) == plain.data


def test_files_are_kept_for_good_only_under_their_own_version(tmp_path):
    from app import create_app

    app = create_app()
    app.static_folder, file = tmp_path, tmp_path / "favicon.svg"
    client, seen = app.test_client(), []
    for content in (b"<svg>one</svg>", b"<svg>another</svg>"):
        file.write_bytes(content)
        seen.append(re.search(r'href="([^"]*favicon.svg)"', client.get("/").text)[1])
        answer = client.get(seen[-1], headers=GZIP)
        assert gzip.decompress(answer.data) == content
        assert "immutable" in answer.headers["Cache-Control"]
    assert client.get(seen[0]).headers["Cache-Control"] == "no-store"
    for missing in ("nothing.js", "../" * 9 + str(ROOT / "app.py"), "a%00b"):
        assert client.get(seen[1].replace("favicon.svg", missing)).status_code == 404


def test_a_table_longer_than_an_excel_sheet_is_refused(client):
    table = '{"columns":["x"],"rows":[%s]}' % ",".join(["[1]"] * 1_048_576)  # noqa: UP031
    answer = client.post("/exportar", data=f'{{"model":"sir","format":"xlsx","table":{table}}}')
    assert (answer.status_code, answer.json["error"]["code"]) == (400, "too_many_rows_for_excel")
