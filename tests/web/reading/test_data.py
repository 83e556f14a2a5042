import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import codes

CLEAN = "día,casos,tasa\n0,950,0.5\n1,1234,-1.25\n2,,3\n13,1234567,1234.5\n"
ROWS = [[0, 950, 0.5], [1, 1234, -1.25], [2, None, 3], [13, 1234567, 1234.5]]
SPANISH = "día;casos;tasa\r\n0;950;0,5\r\n1;1.234;−1,25\r\n2;NA;3\r\n13;1.234.567;1.234,5\r\n"


def read(client, content, **options):
    content = content.encode() if isinstance(content, str) else content
    return client.post("/datos", query_string={"lang": "en", **options}, data=content).json


def workbook(*sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for index, rows in enumerate(sheets):
        page = book.create_sheet(f"s{index}")
        for row in rows:
            page.append(row)
    book.save(content)
    return content.getvalue()


def dated(*dates):
    lines = CLEAN.splitlines()
    return "\n".join(
        [lines[0], *(f'"{d}",{x.partition(",")[2]}' for d, x in zip(dates, lines[1:], strict=True))]
    )


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        SPANISH,
        "sep=;\n" + SPANISH,
        SPANISH.replace(";", "\t").encode("utf-16"),
        SPANISH.replace(".", "\u00a0"),
        'día,casos,tasa\n0,950,"0,5"\n1,1234,"-1,25"\n2,#N/A,3\n13,1234567,"1234,5"',
        'día, casos, tasa\n0, 950, .5\n1, "1,234", -1.25\n2, -, 3\n13, "1,234,567", "1,234.5"',
        "día  casos  tasa\n0  950  0.5\n1  1234  -1.25\n2  NA  3\n13  1234567  1234.5",
        "Gripe, 1978\n\n"
        + CLEAN.replace("\n1,", "\n,,\n\n1,")
        + "Total,1236751,1236.75\nFuente: un informe",
        CLEAN.replace("tasa\n", "tasa\n(días),-,%\n"),
        '"",día,casos,tasa\n1,0,950,0.5\n2,1,1234,-1.25\n3,2,NA,3\n4,13,1234567,1234.5',
        dated("2020-02-28", "2020-02-29", "2020-03-01", "2020-03-12"),
        dated("28/02/2020", "29/02/2020", "1/3/2020", "12/3/2020"),
        dated("2/28/20", "2/29/20", "3/1/20", "3/12/20"),
        dated("30-dic-2019", "31 de diciembre de 2019", "Jan 1, 2020", "12 ene 2020"),
        workbook(
            [["Notas"]],
            [[None, "Gripe"], [], [None, "día", "casos", "tasa"], *([None, *row] for row in ROWS)],
        ),
        workbook(
            [
                ["día", "casos", "tasa"],
                *([datetime.date(2020, 1, 1 + t), a, str(b)] for t, a, b in ROWS),
            ]
        ),
    ],
    ids=range(22),
)
def test_each_way_of_saving_gives_the_same_numbers(client, content):
    found = read(client, content)
    assert (found.get("columns"), found.get("rows")) == (["día", "casos", "tasa"], ROWS), found


def test_a_form_field_no_header_and_a_column_of_words(client):
    sent = {"file": (io.BytesIO(CLEAN.partition("\n")[2].encode()), "a.csv")}
    found = client.post("/datos", data=sent).json
    assert (found["columns"], found["rows"]) == (["col1", "col2", "col3"], ROWS)
    found = read(client, "place,t,t\nnorth,0,1\nsouth,1,2")
    assert (found["columns"], codes(found)) == (["t", "t_2"], ["column_left_out"])


@pytest.mark.parametrize(
    ("content", "code", "option", "readings"),
    [
        ("t\tx\n0\t1,234\n1\t2,500", "ambiguous_number", "decimal", {"point": 2500, "comma": 2.5}),
        ("t;x\n0;1.234\n1;2.500", "ambiguous_number", "decimal", {"point": 2.5, "comma": 2500}),
        ("t,x\n0,950\n1,1.020", "ambiguous_number", "decimal", {"point": 1.02, "comma": 1020}),
        ("x,t\n5,01/02/2024\n6,02/02/2024", "ambiguous_date", "date_order", {"dmy": 1, "mdy": 31}),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_answer_is_used(client, content, code, option, readings):
    error = read(client, content)["error"]
    assert (error["code"], error["field"], error["options"]) == (code, option, list(readings))
    for choice, value in readings.items():
        assert read(client, content, **{option: choice})["rows"][-1][1] == value


def bomb():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(401 * 2**20))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (lambda: "", "empty_file", "empty"),
        (lambda: "a,b\nc,d", "no_numbers", "numbers"),
        (lambda: CLEAN.replace("0,950", "about 0,950"), "stray_text", "Row 2, column 1: “about 0”"),
        (lambda: CLEAN.replace("1234,", "12e,"), "stray_text", "Row 3, column 2"),
        (lambda: "t;x\n0;0,5\n1;0.25", "mixed_marks", "“0.25”"),
        (lambda: "t,x\n0,0,5\n1,1,5", "row_too_long", "semicolons"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x01", "not_a_table", ".xls"),
        (lambda: workbook([[1, 2]])[:-40], "not_a_table", ".xlsx"),
        (bomb, "unpacks_too_large", "400 MB"),
        (lambda: "1,2\n" * 1_000_001, "too_many_rows", "1,000,000"),
        (lambda: "1" * (50 * 2**20 + 1), "too_large", "50 MB"),
    ],
    ids=range(11),
)
def test_refusals(client, content, code, words):
    error = read(client, content())["error"]
    assert error["code"] == code
    assert words in error["message"]


@pytest.mark.parametrize("kind", ["csv", "csv_es", "xlsx"])
@pytest.mark.parametrize("model", ["obesity_social", "leslie", "pendulum"])
def test_our_own_exports_read_back(client, ask, model, kind):
    table = ask("/metodos", model=model)
    found = read(client, client.post("/exportar", json={"model": model, "format": kind}).data)
    assert found["columns"] == table["columns"]
    rows, right = (np.array(each["rows"], dtype=float) for each in (found, table))
    np.testing.assert_allclose(rows, right, rtol=1e-15 * (kind == "xlsx"))


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*'019,;.\t\n\n "-/:#ae%', "NA", "2020-01-02", "1/2/03"]), max_size=25)
)
def test_no_file_earns_a_500(client, pieces):
    found = read(client, "".join(pieces))
    assert "error" in found or {len(row) for row in found["rows"]} == {len(found["columns"])}
