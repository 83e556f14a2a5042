"""One generated function, runnable on floats, on NumPy values and as machine code."""

from __future__ import annotations

import ast
import functools
import inspect
import math
from collections.abc import Callable, Mapping
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from models.arithmetic import NUMPY_FUNCTIONS
from models.errors import Refusal
from models.quotas import MAX_SECONDS
from solvers.jit import compile_queue
from solvers.jit.machine_code import ENTRY, MachineCode
from solvers.runtime.deadline import Deadline

# Work is counted in operations, so that what a run does never depends on the clock. These turn
# a count into rough seconds, only to decide whether to wait for the compiler or to refuse.
SECONDS_PER_INTERPRETED_OPERATION = 1.5e-8
SECONDS_PER_COMPILED_OPERATION = 3e-10
_SECONDS_TO_COMPILE = 0.25
_SECONDS_TO_COMPILE_A_LINE = 2e-4
_MOST_LINES_COMPILED = 20_000  # more would hold up the queue for longer than a request may last
_CALLS_BEFORE_COMPILING = 4  # a model that is still being typed is not worth it

_FLOAT_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in NUMPY_FUNCTIONS if hasattr(math, name)},
    "floor": lambda x: float(math.floor(x)),
    "ceil": lambda x: float(math.ceil(x)),
    "abs": abs,
    "where": lambda test, yes, no: yes if test else no,
    "real": float,
    "over": lambda top, bottom: top / bottom if bottom else math.nan,
}


def load_function(source: str, names: Mapping[str, Any]) -> Callable[..., Any]:
    """Runs generated source, which sees `names`, four built-in functions and nothing else."""
    scope = {"__builtins__": {"range": range, "int": int, "min": min, "max": max}, **names}
    exec(compile(source, "<kernel>", "exec"), scope)
    function: Callable[..., Any] = scope[ENTRY]
    return function


class Kernel:
    """`signature` has a letter an argument: `f` a float, `i` an integer, `a` and `n` arrays of
    them.

    Python's floats raise on 1/0 and on overflow, where NumPy and machine code give inf or NaN; a
    caller of `on_floats` repeats the call with `on_numpy` when that happens.
    """

    def __init__(self, source: str, signature: str = "", eager: bool = False) -> None:
        self.source = source
        self.signature = signature
        self._lines = source.count("\n")
        self._calls = _CALLS_BEFORE_COMPILING if eager else 0
        self._job: compile_queue.Job | None = None

    @cached_property
    def on_floats(self) -> Callable[..., Any]:
        return load_function(self.source, _FLOAT_FUNCTIONS)

    @cached_property
    def on_numpy(self) -> Callable[..., Any]:
        return load_function(
            self.source, {**NUMPY_FUNCTIONS, "real": np.float64, "over": np.divide, "LANES": 1}
        )

    def order(self) -> None:
        if (self._job is None or self._job.dropped) and self._lines <= _MOST_LINES_COMPILED:
            self._job = compile_queue.submit(self.source, self.signature)

    def compiled(self, wait: float = 0.0, saving: float = 0.0) -> MachineCode | None:
        """The machine code if it is ready within `wait` seconds. Repeated calls order it, and
        `saving`, the seconds that it would have spared, moves it up the queue."""
        self._calls += 1
        if wait > 0 or self._calls >= _CALLS_BEFORE_COMPILING:
            self.order()
        job = self._job
        if job is not None and job.code is None:
            job.urgency += wait + saving
            job.done.wait(wait)
        return None if job is None else job.code

    def choose(
        self, compiled: bool | None, interpreted_seconds: float, compiled_seconds: float
    ) -> MachineCode | None:
        """The machine code to run, or None to interpret. `compiled` forces a path; left at None,
        the quickest is taken, and work that it cannot finish in time is refused."""
        if compiled is not None:
            code = self.compiled(compile_queue.SECONDS_TO_GIVE_UP) if compiled else None
            if compiled and code is None:
                raise RuntimeError("the compiled path was demanded, and is not available")
            return code
        compiling = _SECONDS_TO_COMPILE + _SECONDS_TO_COMPILE_A_LINE * self._lines
        code, deadline = None, Deadline()
        if compiled_seconds <= deadline.left:
            wait = deadline.left if interpreted_seconds > compiling else 0.0
            code = self.compiled(wait, interpreted_seconds)
        if code is None and interpreted_seconds > deadline.left:
            raise Refusal("too_much_work", limit=MAX_SECONDS)
        return code


@functools.cache
def source_of_modules(modules: tuple[ModuleType, ...]) -> str:
    """Of a kernel that is written out as modules, to serve every model: their numbers and
    functions."""
    constants, functions = dict[str, object](), list[str]()
    for module in modules:
        numbers = {k: v for k, v in vars(module).items() if type(v) in (int, float)}
        assert all(constants.get(name, value) == value for name, value in numbers.items())
        constants |= numbers
        nodes = ast.parse(inspect.getsource(module)).body
        functions += [ast.unparse(node) for node in nodes if isinstance(node, ast.FunctionDef)]
    lines = [f"{name} = {value!r}" for name, value in constants.items()]
    return "\n".join([*lines, *functions])
