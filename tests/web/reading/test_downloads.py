"""Files as they are downloaded: long, wide, dated in any way, and life tables."""

import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pytest
import xlwt

from tests.support import codes
from tests.web.reading.test_data import read

LONG = """code,place,lat,date,cases
7,Norte,40.5,2021-01-30,1
9,Sur,37.1,2021-01-30,10
7,Norte,40.5,2021-01-31,2
9,Sur,37.1,2021-01-31,20
7,Norte,40.5,2021-02-01,4
9,Sur,37.1,2021-02-01,40"""
WIDE = """Source: made up,,,,,
Place,Lat,Long,1/30/21,1/31/21,2/1/21
Norte,40.5,-3.7,1,2,4
Sur,37.1,-5.9,10,20,40"""


@pytest.mark.parametrize("text", [LONG, WIDE])
def test_series_are_chosen_or_added_and_never_pooled(client, text):
    first = read(client, text)
    assert (first["series"], codes(first)) == (["Norte", "Sur"], ["several_series"])
    assert (first["rows"], first["read"]["first_date"]) == ([[0, 1], [1, 2], [2, 4]], "2021-01-30")
    assert read(client, text, series="Sur")["rows"] == [[0, 10], [1, 20], [2, 40]]
    for both in ("*", ["Norte", "Sur"]):
        assert read(client, text, series=both)["rows"] == [[0, 11], [1, 22], [2, 44]]
    assert read(client, text, series="Sud")["error"]["code"] == "unknown_series"


def test_a_label_spelt_in_two_ways_is_one_series_unless_both_come_at_once(client):
    assert len(read(client, LONG.replace("Norte", "NORTE.", 1))["rows"]) == 3
    assert read(client, LONG.replace("Sur", "NORTE"))["series"] == ["Norte", "NORTE"]


def test_a_total_among_the_series_added_is_pointed_out(client):
    found = read(client, LONG.replace("Sur", "Total"), series="*")
    assert "total_among_series" in codes(found)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("heading", "form", "step"),
    [
        ("fecha", "%Y%m%d", 1), ("fecha", "%d/%m/%y", 1), ("date", "%b %d", 1),
        ("fecha", "%d/%m", 1), ("date", "%m/%d/%Y", 7), ("week", "%G-W%V", 7),
        ("semana", "%G%V", 7), ("year_week", "%G-%V", 7), ("año;semana", "%G;%V", 7),
    ],
)  # fmt: skip
def test_generated_dates_are_evenly_spaced(client, heading, form, step, seed):
    first = date(2015, 1, 5) + timedelta(7 * int(np.random.default_rng(seed).integers(400)))
    lines = [f"{first + timedelta(step * at):{form}};{at * at}" for at in range(70)]
    found = read(client, "\n".join([f"{heading};casos", *lines]))
    assert found["rows"] == [[step * at, at * at] for at in range(70)]
    assert found["read"]["has_year"] == ("%y" in form.lower() or "%G" in form)
    assert found["read"]["first_date"] == str(first) or not found["read"]["has_year"]


@pytest.mark.parametrize(
    ("heading", "cells", "first", "days"),
    [
        ("periodo", "2020M01 2020M02 2020M03", "2020-01-01", [0, 31, 60]),
        ("period", "2021Q1 2021Q2 2021Q3", "2021-01-01", [0, 90, 181]),
        ("fecha", "43905 43906 43908", "2020-03-15", [0, 1, 3]),
        ("week", "2021-01 2021-02 2021-03", "2021-01-04", [0, 7, 14]),
        ("semana epidemiológica", "2021-01 2021-02 2021-03", "2021-01-03", [0, 7, 14]),
    ],
)
def test_the_heading_is_evidence(client, heading, cells, first, days):
    found = read(client, "\n".join([f"{heading},n", *(f"{cell},5" for cell in cells.split())]))
    assert (found["read"]["first_date"], [row[0] for row in found["rows"]]) == (first, days)


@pytest.mark.parametrize(
    "text",
    [
        "age,lx,mx\n0,1,0\n1,0.5,1\n2,0.2,4\n3+,0.1,2",
        "Edad;Supervivientes;Fecundidad\n0;1000;0\n1;500;1\n2;200;4\n3;100;2",
        "x,lx,mx\n1,0.5,1\n2,0.2,4\n3,0.1,2",
    ],
)
def test_a_life_table_grows_as_euler_and_lotka_say(client, text):
    vital = read(client, text)["life_table"]["params"]
    matrix = np.diag(vital["survival"], -1)
    matrix[0] = vital["fecundity"]
    growth = np.abs(np.linalg.eigvals(matrix)).max()
    assert 0.5 / growth + 0.8 / growth**2 + 0.2 / growth**3 == pytest.approx(1)


def xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("s")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    book.save(content)
    return content.getvalue()


def ods(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<table:table table:name="s">{body}</table:table>')
    return content.getvalue()


@pytest.mark.parametrize("written", [xls, ods])
def test_older_and_open_workbooks_are_read(client, written):
    found = read(client, written([["día", "casos"], [0, 1.5], [7, 20]]))
    assert (found["columns"], found["rows"]) == (["día", "casos"], [[0, 1.5], [7, 20]])
    assert found["read"]["format"] == written.__name__


def test_exports_carry_the_calendar(client):
    dates = {"start": "2020-02-26T00:00:00", "unit": 7}
    asked = {"model": "sir_basic", "t_end": 2, "steps": 2, "dates": dates, "lang": "en"}
    lines = client.post("/exportar", json=asked).text.splitlines()
    assert [x.split(",")[-1] for x in lines] == ["date", "2020-02-26", "2020-03-04", "2020-03-11"]


@pytest.mark.parametrize(
    "text",
    [
        "Año,Semana,n\n2021,51,1\n,52,2\n2022,1,3",
        "Semana,n\nSemana 0,1\nSemana 7,2\nSemana 14,3 p",
        "date,n\n1614556800000,1\n1615161600000,2\n1615766400000,3",
        "date,n\n2020/03/10 00:00:00+00,1\n2020/03/17 00:00:00+00,2\n2020/03/24 00:00:00+00,3",
        "date;n\nTuesday, 10 March 2020;1\nTuesday, 17 March 2020;2\nmartes 24 de marzo de 2020;3",
    ],
)
def test_further_ways_of_writing_times(client, text):
    found = read(client, text)
    assert (found["rows"], codes(found)) == ([[0, 1], [7, 2], [14, 3]], [])


def test_a_country_among_its_regions_is_known_by_its_numbers(client):
    text = "place,2000,2001,2002\nBrasil,3,6,9\nRO,1,2,3\nAC,2,4,6"
    assert codes(read(client, text, series="*")) == ["total_among_series"]
