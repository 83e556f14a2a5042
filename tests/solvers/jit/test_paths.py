"""The interpreted and the compiled path give the same numbers, and neither depends on the cache."""

import os
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

from solvers.codegen.kernel import Kernel
from solvers.jit import code_cache, compile_queue
from solvers.simulate import simulate
from tests.support import ROOT, codes, setting_of, solve

EVERY_FUNCTION = (
    "par a=0.3\ninit x=0.4\n@ total=1\n"
    "x' = (sin(x) + cos(x) + tan(x) + asin(a*x) + acos(a*x) + atan(x) + atan2(x, a) + sinh(x)"
    " + cosh(x) + tanh(x) + exp(-x) + log(x) + log10(x) + sqrt(x) + erf(x) + erfc(a*x) + abs(-x)"
    " + sign(x) + heav(x) + floor(x) + ceil(x) + not(x) + min(x, a) + max(x, a) + mod(x, 2)"
    " + x^a + x^3 + if(x > 0 & a < 1 | x == 2, 1, log(-x)))/100"
)
FAULTS = "par a=1, b=1\ninit x=1\nx' = a*x^2 + 0*(b/b) + 0*sqrt(b)\naux y = exp(x)/(x - 1)"


@pytest.mark.parametrize("model", ["eseiar", "obesity_social"])
def test_the_paths_agree_to_the_last_bit(model, machine_code_run):
    interpreted = solve(model)
    assert not machine_code_run
    compiled = solve(model, compiled=True)
    assert machine_code_run
    assert np.array_equal(interpreted.record, compiled.record)
    assert interpreted.error_estimate == compiled.error_estimate


def test_the_paths_agree_on_every_function(machine_code_run):
    interpreted, compiled = (solve(EVERY_FUNCTION, substeps=1, compiled=c) for c in (False, True))
    assert machine_code_run
    assert interpreted.complete
    np.testing.assert_allclose(interpreted.record, compiled.record, rtol=1e-14)


def test_the_paths_agree_in_overflow_and_in_division_by_zero(machine_code_run):
    interpreted, compiled = (solve(FAULTS, substeps=1, compiled=c) for c in (False, True))
    assert machine_code_run
    assert codes(interpreted) == codes(compiled) == ["overflow", "undefined_column"]
    np.testing.assert_allclose(interpreted.record, compiled.record, rtol=1e-14)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("b", [0, -1])
def test_an_undefined_start_is_refused_on_both_paths(compiled, b):
    with pytest.raises(Exception, match="undefined_at_start"):
        solve(FAULTS, params={"b": b}, compiled=compiled)


def test_a_run_never_waits_for_the_compiler(monkeypatch):
    waits, job = [], compile_queue.Job("", "")
    job.done = SimpleNamespace(wait=waits.append)  # a compiler that never finishes
    monkeypatch.setattr(compile_queue, "submit", lambda *_: job)
    setting = setting_of("x' = -0.125*x\ninit x=1")
    ends = [simulate(setting).record[0, -1] for _ in range(10)]
    assert ends == pytest.approx([np.exp(-2.5)] * 10)
    assert set(waits) == {0}  # it was ordered and looked for, and never waited for


def test_a_damaged_or_unwritable_cache_costs_only_time(tmp_path, monkeypatch):
    def compiled():
        return Kernel("def kernel(n):\n    return 2 * n\n", "i").compiled(60)(21)

    while compile_queue.at_work_since(time.monotonic()):  # on other tests' kernels
        time.sleep(0.05)
    monkeypatch.setenv("DINAPOB_CACHE", str(tmp_path))
    assert compiled() == 42
    (stored,) = tmp_path.glob("*.kernel")
    whole = stored.read_bytes()
    stored.write_bytes(whole[:-50] + bytes(50))
    assert compiled() == 42
    assert stored.read_bytes() == whole
    monkeypatch.setenv("DINAPOB_CACHE", str(stored / "not a folder"))
    assert compiled() == 42


def test_the_cache_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setenv("DINAPOB_CACHE", str(tmp_path))
    monkeypatch.setattr(code_cache, "MOST_FILES", 3)
    for index in range(6):
        code_cache.write(str(index), b"code")
        os.utime(tmp_path / f"{index}.kernel", (index, index))  # a file clock may be coarse
    assert len(list(tmp_path.iterdir())) == 3
    assert [code_cache.read(str(index)) for index in range(6)] == [None] * 3 + [b"code"] * 3


def test_all_works_without_llvmlite():
    script = (
        "import sys; sys.modules['llvmlite'] = None\n"
        "from app import create_app\n"
        "client = create_app().test_client()\n"
        "for _ in range(6): rows = client.post('/metodos', json={'model': 'sis'}).json['rows']\n"
        "print(rows[-1][2])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=os.environ, capture_output=True, check=True
    )
    assert float(done.stdout) == pytest.approx(436.61447374, rel=1e-6)
    assert done.stderr == b""
