import csv
import io

import numpy as np
import openpyxl
import pytest

from web.exports.sheets import Sheet, file_bytes


def read_csv(content, delimiter=","):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter))


@pytest.mark.parametrize(("kind", "delimiter", "mark"), [("csv", ",", "."), ("csv_es", ";", ",")])
@pytest.mark.parametrize("model", ["obesity_social", "leslie"])
def test_csv_holds_every_row_exactly(client, ask, model, kind, delimiter, mark):
    table = ask("/metodos", model=model)
    response = client.post("/exportar", json={"model": model, "format": kind})
    assert f'filename="dinapob-{model}.csv"' in response.headers["Content-Disposition"]
    header, *rows = read_csv(response.data, delimiter)
    assert header == table["columns"]
    assert mark in rows[2][-1]
    numbers = [[float(cell.replace(mark, ".")) if cell else None for cell in row] for row in rows]
    assert numbers == table["rows"]


def test_the_workbook_holds_numbers_and_says_how_they_were_made(client, ask):
    run = {"model": "obesity_fixed", "params": {"beta": 0.02}, "method": "euler", "substeps": 1}
    content = client.post("/exportar", json={**run, "format": "xlsx", "lang": "en"}).data
    data, about = openpyxl.load_workbook(io.BytesIO(content))
    header, *rows = data.values
    assert header[2:4] == ("H_AA", "H_Aa")
    assert not data.tables
    np.testing.assert_allclose(rows, ask("/metodos", **run)["rows"], rtol=1e-15)
    facts = {row[0]: row[1] for row in about.values}
    assert (facts["Model"], facts["Method"], facts["beta"]) == ("obesity_fixed", "euler", 0.02)
    assert "not reliable" in facts["Warning"]
    assert all(cell.data_type != "f" for row in about.iter_rows() for cell in row)


def test_negative_numbers_stay_numbers_and_text_stays_text():
    texts = ["=1+1", "+1", "-> S : 1", "@ total=1"]
    sheets = [Sheet("a", ["=x"], [[-2.5], *([text] for text in texts)])]
    assert read_csv(file_bytes(sheets, "csv_es"), ";") == [
        ["'=x"],
        ["-2,5"],
        *(["'" + text] for text in texts),
    ]
    cells = openpyxl.load_workbook(io.BytesIO(file_bytes(sheets, "xlsx"))).active["A"]
    assert [cell.value for cell in cells] == ["=x", -2.5, *texts]
    assert [cell.data_type for cell in cells] == ["s", "n", "s", "s", "s", "s"]
