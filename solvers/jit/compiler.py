"""The compiler's process: generated sources in, object files out, pickled on its pipes.

LLVM cannot be interrupted, and aborts on what it dislikes, so it runs apart from the server.
"""

from __future__ import annotations

import contextlib
import pickle
import sys

from llvmlite import binding as llvm

from solvers.jit.llvm_ir import translate
from solvers.jit.machine_code import LANES, PROBE_IR, MachineCode, host_machine


def object_file(source: str, signature: str) -> bytes:
    machine = host_machine()
    module = llvm.parse_assembly(f"{translate(source, signature, {'LANES': LANES})}\n{PROBE_IR}")
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.slp_vectorization = True
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    content = bytes(machine.emit_object(module))
    MachineCode(content, signature)  # if loading it aborts, let that be here
    return content


if __name__ == "__main__":
    with contextlib.suppress(EOFError):
        while True:
            pickle.dump(object_file(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()
