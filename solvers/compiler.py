"""The compiler's process: generated sources in, object files out, pickled on its pipes.

Numba holds the GIL for most of its second of work, so it runs apart from the server.
"""

from __future__ import annotations

import contextlib
import pickle
import sys
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm

from models.arithmetic import NUMPY_FUNCTIONS
from models.expr import FUNCTIONS
from solvers.kernel import load_function
from solvers.machine_code import ENTRY, LANES, PROBE_IR, host_machine

_TYPES = {"a": numba.types.CPointer(numba.float64), "f": numba.float64, "i": numba.int64}


def _where(test: bool, yes: float, no: float) -> float:
    return yes if test else no


def _functions() -> dict[str, Any]:
    """Instructions where the processor has them; else the C library, as `math` uses it."""
    in_c = {
        name: numba.types.ExternalFunction(name, numba.float64(*[numba.float64] * FUNCTIONS[name]))
        for name in NUMPY_FUNCTIONS
        if name in FUNCTIONS
    }
    inline = {"sqrt": np.sqrt, "abs": abs, "floor": np.floor, "ceil": np.ceil, "real": float}
    return {**in_c, **inline, "where": numba.njit(_where), "LANES": LANES}


def object_file(source: str, signature: str) -> bytes:
    function = load_function(source, {**_functions(), "__name__": "generated"})
    types = numba.int64(*(_TYPES[letter] for letter in signature))
    # Inlining lets LLVM drop the wrapper's error path, which would call into Numba's runtime.
    compiled = numba.cfunc(types, error_model="numpy", forceinline=True)(function)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    module.link_in(llvm.parse_assembly(PROBE_IR))
    module.get_function(compiled.native_name).name = ENTRY
    return bytes(host_machine().emit_object(module))


if __name__ == "__main__":
    with contextlib.suppress(EOFError):
        while True:
            pickle.dump(object_file(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()
