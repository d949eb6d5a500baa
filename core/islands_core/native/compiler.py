"""Compiles kernels with numba into machine code that needs only the C library."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Sequence
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.extending import overload

import islands_core
import islands_core.native.lane_lowering
from islands_core.native import jit
from islands_core.native.lowering import numba_type

# No reference counts and no exceptions: a kernel can neither allocate nor raise.
OPTIONS = {"_nrt": False, "error_model": "numpy"}
C_LIBRARY = {"abort", "atan2", "exp", "log", "pow", "sqrt", "floorf", "memcpy", "memmove", "memset"}
SECOND_HALF = {"annealing", "crossover", "memetic"}

_declared: set[jit.Kernel] = set()


def compile_half(half: int) -> bytes:
    """Machine code for one half of this package's entries. The halves share few kernels."""
    for module in pkgutil.walk_packages(islands_core.__path__, "islands_core."):
        importlib.import_module(module.name)
    return compile_entries([f for f in jit.ENTRIES if (f.__module__.split(".")[1] in SECOND_HALF) == half])


def compile_entries(functions: Sequence[Callable[..., Any]]) -> bytes:
    for kernel in jit.KERNELS:
        if kernel not in _declared:
            _declare(kernel)
    program = llvm.parse_assembly("")
    for function in functions:
        program.link_in(_translate(function))
    machine = jit.target_machine()
    if machine.triple.startswith("x86"):  # our minima and maxima are unpredictable: never make branches of them
        llvm.set_option("", "-x86-cmov-converter=false")
    _optimise(program, machine, {jit.symbol(function) for function in functions})
    needed = {f.name for f in program.functions if f.is_declaration and not f.name.startswith("llvm.")}
    if needed - C_LIBRARY:
        raise RuntimeError(f"a kernel raises or allocates: it needs {sorted(needed - C_LIBRARY)}")
    return bytes(machine.emit_object(program))


def _declare(kernel: jit.Kernel) -> None:
    options = {**OPTIONS, "forceinline": kernel.inlined, "no_cfunc_wrapper": True}
    overload(kernel.handle, jit_options=options, strict=False)(lambda *_: kernel.source)
    _declared.add(kernel)


def _translate(function: Callable[..., Any]) -> Any:
    """The function and all that it calls, as LLVM code with a C interface."""
    returned, parameters = jit.signature(function)
    result = numba_type(int if returned is bool else returned)
    compiled = numba.cfunc(result(*map(numba_type, parameters)), **OPTIONS)(function)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    module.get_function(compiled.native_name).name = jit.symbol(function)
    return module


def _optimise(program: Any, machine: Any, exported: set[str]) -> None:
    """Optimises all kernels as one program. Hiding the rest lets LLVM drop numba's error paths."""
    program.triple, program.data_layout = machine.triple, str(machine.target_data)
    for value in (*program.functions, *program.global_variables):
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"
    for _ in range(2):  # the second round works on plain return values, which the first uncovers
        builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
        builder.getModulePassManager().run(program, builder)
