"""Loads an object file made by the compiler. The code is freed with its last reference."""

from __future__ import annotations

import ctypes
import threading
from typing import Any

ENTRY = "kernel"  # the name of the function in every generated source
LANES = 64  # runs that a compiled ensemble steps together: a block of them stays in L1 cache

# When LLVM cannot find one of a file's symbols it leaves them all null, and says nothing. So each
# file carries a function that returns the address of one.
PROBE_IR = "declare double @cbrt(double)\ndefine ptr @probe() { ret ptr @cbrt }"

_C_TYPES = {"a": ctypes.c_void_p, "n": ctypes.c_void_p, "f": ctypes.c_double, "i": ctypes.c_int64}
_address = (ctypes.c_double * 0).from_buffer  # refuses an array that is not contiguous
_llvm_lock = threading.Lock()


def host_processor() -> tuple[str, str]:
    """LLVM's name for this processor, and its features."""
    from llvmlite import binding as llvm

    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


def host_machine() -> Any:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = host_processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu, features, opt=3, codemodel="jitdefault", jit=True)


class MachineCode:
    """A compiled kernel. Calls release the GIL. Arrays must be contiguous, of 64-bit numbers."""

    def __init__(self, object_file: bytes, signature: str) -> None:
        from llvmlite import binding as llvm

        with _llvm_lock:
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
            self._engine.finalize_object()
            address, probe = map(self._engine.get_function_address, (ENTRY, "probe"))
        if not (address and probe and ctypes.CFUNCTYPE(ctypes.c_void_p)(probe)()):
            raise RuntimeError("the object file could not be linked")
        self._object_file = object_file  # LLVM reads it in place
        self._is_array = [letter in "an" for letter in signature]
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *(_C_TYPES[letter] for letter in signature))
        self._function = prototype(address)

    def __call__(self, *args: Any) -> int:
        pairs = zip(args, self._is_array, strict=True)
        return int(self._function(*[_address(arg) if array else arg for arg, array in pairs]))
