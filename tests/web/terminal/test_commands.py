"""`dinapob list`, `run` and `export`, against closed forms."""

import csv
import io
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

from app import create_app
from tests.support import ROOT
from web.terminal.commands import run_command_line

DECAY = "par k=0.5\ninit x=8\nx' = -k*x\n@ total=4\n"


@pytest.fixture
def dinapob(capsys, monkeypatch, tmp_path):
    """Runs the command in an empty folder and an English terminal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C")

    def call(*arguments):
        code = run_command_line(create_app, arguments)
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return call


@pytest.fixture
def table(dinapob):
    """The columns of a run that must succeed in silence."""

    def run(*arguments):
        done = dinapob("run", *arguments)
        assert (done.code, done.err) == (0, "")
        return columns(done.out)

    return run


def columns(text):
    names, *rows = csv.reader(io.StringIO(text))
    numbers = [[float(cell or "nan") for cell in row] for row in rows]
    return dict(zip(names, np.array(numbers).T, strict=True))


def close(values):
    return pytest.approx(values, rel=1e-5)


def write(folder, name, text, encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return name


def test_list_names_every_model_with_its_presets(dinapob):
    done = dinapob("list")
    lines = {line.split()[0]: line for line in done.out.splitlines()}
    assert done.code == 0
    assert set(lines) == {path.stem for path in (ROOT / "models" / "catalog").glob("*.toml")}
    assert lines["malthus"].endswith("exponential growth  [default, decay, balance]")


def test_the_language_is_the_terminals_unless_one_is_given(dinapob, monkeypatch):
    monkeypatch.setenv("LC_ALL", "es_MX.UTF-8")
    assert "crecimiento exponencial" in dinapob("list").out
    assert "exponential growth" in dinapob("list", "--lang", "en").out


@pytest.mark.parametrize(
    ("options", "start", "rate"),
    [
        ("", 100, 0.1),
        ("--preset decay", 100, -0.1),
        ("--preset decay --set mu=0.3", 100, -0.2),
        ("--set nu=1/4 --set P=7", 7, 0.05),
        ("--set nu=0,25 --set P(0)=7", 7, 0.05),
    ],
)
def test_presets_and_set_choose_the_exponential(table, options, start, rate):
    found = table("malthus", "--t-end", "10", "--steps", "20", *options.split())
    assert found["t"] == close(np.linspace(0, 10, 21))
    assert found["P"] == close(start * np.exp(rate * found["t"]))


@pytest.mark.parametrize(("options", "unit"), [([], 1), (["--shares"], 1000)])
def test_a_closed_sis_is_logistic(table, options, unit):
    found = table("sis", "--set=gamma=0", "--set=sigma=0", "--set=epsilon=0", *options)
    rate, level = 0.5 - 0.2, 1000 * (1 - 0.2 / 0.5)
    infected = level / (1 + (level / 10 - 1) * np.exp(-rate * found["t"]))
    assert found["I"] == close(infected / unit)
    assert found["S"] == close((1000 - infected) / unit)


def test_a_map_takes_steps(table):
    assert table("geometric", "--steps", "5")["P"] == close(100 * 1.1 ** np.arange(6))


def test_set_takes_lists_for_age_classes(table):
    values = ["fecundity=[1,1]", "survival=[1]", "stay=0", "initial=[1,0]"]
    found = table("leslie", "--steps", "6", *(f"--set={value}" for value in values))
    assert list(found["P1"]) == [1, 1, 2, 3, 5, 8, 13]


def test_spanish_csv_has_semicolons_and_decimal_commas(dinapob):
    out = dinapob("run", "malthus", "--format", "csv_es").out
    assert "." not in out
    found = columns(out.replace(",", ".").replace(";", ","))
    assert found["P"] == close(100 * np.exp(0.1 * found["t"]))


def test_only_a_csv_file_has_the_mark_for_excel(dinapob, tmp_path):
    piped = dinapob("run", "geometric").out
    done = dinapob("run", "geometric", "--out", "table.csv")
    assert (done.code, done.out) == (0, "")
    assert piped.startswith("t,P")
    assert (tmp_path / "table.csv").read_bytes() == piped.encode("utf-8-sig")


def test_a_workbook_holds_the_table_and_its_values(dinapob, tmp_path):
    done = dinapob("run", "malthus", "--set", "nu=0", "--t-end", "5", "--out", "decay.xlsx")
    assert (done.code, done.out) == (0, "")
    data, model = openpyxl.load_workbook(tmp_path / "decay.xlsx")
    names, *rows = data.values
    times, sizes = np.array(rows).T[:2]
    assert names[:2] == ("t", "P")
    assert times[-1] == 5
    assert sizes == close(100 * np.exp(-0.2 * times))
    assert {("nu", 0), ("mu", 0.2), ("P", 100)} <= {row[:2] for row in model.values}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_of_model_text_runs(table, tmp_path, encoding):
    name = write(tmp_path, "decay.ode", "# Desintegración\n" + DECAY, encoding)
    found = table(name, "--set", "k=0.25")
    assert found["t"][-1] == 4
    assert found["x"] == close(8 * np.exp(-0.25 * found["t"]))


def test_a_scenario_runs_and_options_override_it(table, tmp_path):
    run = {"model": "malthus", "params": {"nu": 0, "mu": 0.5}, "initial": {"P": 8}, "t_end": 4}
    scenario = {"version": 1, "run": run, "view": {"log": True}, "pins": [{"model": "malthus"}]}
    name = write(tmp_path, "saved.json", json.dumps(scenario))
    found = table(name)
    assert found["P"] == close(8 * np.exp(-0.5 * np.linspace(0, 4, 501)))
    found = table(name, "--set", "nu=0.25", "--t-end", "2")
    assert found["P"] == close(8 * np.exp(-0.25 * np.linspace(0, 2, 501)))


def test_a_scenario_may_hold_model_text(table, tmp_path):
    scenario = {"version": 1, "run": {"source": DECAY, "initial": {"x": 3}}}
    found = table(write(tmp_path, "own.json", json.dumps(scenario)))
    assert found["x"] == close(3 * np.exp(-0.5 * found["t"]))


@pytest.mark.parametrize(
    "arguments",
    [["run", "absent.ode"], ["export", "absent.json"], ["run", "sir", "--out=no/t.csv"]],
)
def test_trouble_with_a_file_exits_with_1(dinapob, arguments):
    done = dinapob(*arguments)
    assert (done.code, done.out) == (1, "")
    assert done.err.startswith("Cannot use")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("maltus", "maltus"),
        ("malthus --preset boom", "boom"),
        ("malthus --set zeta=1", "zeta"),
        ("malthus --set nu=-1", "nu"),
        ("malthus --set nu=nan", "nu"),
        ("malthus --set nu", "nu"),
        ("malthus --set nu=1/0", "1/0"),
        ("malthus --set P=1,000", "1,000"),  # one, or a thousand?
        ("malthus --steps 0", "steps"),
        ("malthus --method guess", "guess"),
    ],
)
def test_a_refusal_exits_with_2_and_writes_nothing(dinapob, tmp_path, arguments, named):
    done = dinapob("run", *arguments.split(), "--out", "table.csv")
    assert (done.code, done.out) == (2, "")
    assert named in done.err
    assert not (tmp_path / "table.csv").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x' = -k*x", "“k” is not declared"),
        ('{"version": 1, "run"', "not a Dinapob scenario"),
        ('{"version": 1}', "not a Dinapob scenario"),
        ('{"version":3,"run":{"model":"sir"}}', "has the version 3"),
    ],
)
def test_a_faulty_file_is_refused(dinapob, tmp_path, text, words):
    done = dinapob("run", write(tmp_path, "faulty.txt", text))
    assert (done.code, done.out) == (2, "")
    assert words in done.err


def test_a_coarse_method_writes_its_table_and_exits_with_3(dinapob):
    done = dinapob("run", "malthus", "--method", "euler", "--steps", "6", "--substeps", "1")
    assert done.code == 3
    assert "not reliable" in done.err
    assert columns(done.out)["P"] == close(100 * (1 + 5 * 0.1) ** np.arange(7))


def test_a_blow_up_ends_the_table_and_exits_with_3(dinapob, tmp_path):
    done = dinapob("run", write(tmp_path, "burst.ode", "init x=1\nx' = x^2\n@ total=2\n"))
    found = columns(done.out)
    early = found["t"] < 0.9
    assert done.code == 3
    assert "blows up" in done.err
    assert 0.9 < found["t"][-1] <= 1
    assert found["x"][early] == close(1 / (1 - found["t"][early]))


def test_a_harmless_warning_still_exits_with_0(dinapob, tmp_path):
    done = dinapob("run", write(tmp_path, "case.ode", DECAY.replace("-k", "-K")))
    assert done.code == 0
    assert "was taken as" in done.err


def test_export_writes_a_script_that_solves_the_model(dinapob, tmp_path):
    options = ["malthus", "--preset", "decay", "--set", "P=7", "--t-end", "10"]
    assert dinapob("export", *options, "--out", "decay.py").code == 0
    assert dinapob("export", *options).out == (tmp_path / "decay.py").read_text(encoding="utf-8")
    command = [sys.executable, "decay.py"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60, check=True)
    found = columns(done.stdout)
    assert found["P"] == close(7 * np.exp(-0.1 * np.linspace(0, 10, 501)))


def test_the_exit_code_reaches_the_shell(tmp_path):
    coarse = ["--method", "euler", "--steps", "6", "--substeps", "1"]
    command = [sys.executable, ROOT / "app.py", "run", "malthus", *coarse]
    env = {**os.environ, "PYTHONUTF8": "1"}
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", cwd=tmp_path, env=env, timeout=60
    )
    assert done.returncode == 3
    assert columns(done.stdout)["P"][-1] == close(100 * 1.5**6)


def test_a_preset_takes_the_place_of_a_saved_scenarios_values(table, tmp_path):
    saved = {"version": 1, "run": {"model": "malthus", "params": {"mu": 9}, "initial": {"P": 1}}}
    found = table(write(tmp_path, "a.json", json.dumps(saved)), "--preset", "decay")
    assert found["P"] == close(100 * np.exp(-0.1 * found["t"]))


def test_the_end_time_takes_the_place_of_saved_generations(table, tmp_path):
    saved = {"version": 1, "run": {"model": "leslie", "steps": 20}}
    assert table(write(tmp_path, "a.json", json.dumps(saved)), "--t-end", "7")["t"][-1] == 7


@pytest.mark.parametrize(
    "arguments",
    [
        ("sir", "--format", "live"),
        ("--lesson", str(ROOT / "tests/data/lessons/version1.json")),
        ("sir", "--out", "a.html"),
        ("--lesson", "chaos", "--out", "a.html"),
    ],
)
def test_a_live_file_holds_all_that_it_needs(dinapob, tmp_path, arguments):
    done = dinapob("export", *arguments)
    text = done.out or (tmp_path / "a.html").read_text(encoding="utf-8")
    assert (done.code, done.err) == (0, "")
    assert len(text.encode()) <= 2_000_000
    assert "<script src" not in text
    for name in ("Plotly", "Khan Academy", "Bootstrap Authors", "SIL OPEN FONT"):
        assert name in text.partition("<footer")[2].partition("</footer>")[0]
