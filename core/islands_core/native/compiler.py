"""Compiles kernels with numba into machine code that needs only the C library."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Sequence
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, overload

import islands_core
import islands_core.native.simd_lowering
from islands_core.native import build, jit
from islands_core.native.lowering import numba_type

# No reference counts and no exceptions: a kernel can neither allocate nor raise.
OPTIONS = {"_nrt": False, "error_model": "numpy"}
C_LIBRARY = {"abort", "atan2", "exp", "log", "pow", "sqrt", "floorf", "floor", "ceil", "memcpy", "memmove", "memset"}
# Where the entries of each half of a build are. The halves share few kernels, and call each other's entries.
SEARCH = "annealing.annealer", "annealing.fleet_minimisation", "crossover", "memetic"
BASIC_HALVES = ("routing", "construction", "paper"), (*SEARCH, "annealing.recreate")
RICH_HALVES = ("annealing.recreate",), (*SEARCH, "routing", "annealing.state.balance")


def compile_half(rich: bool, half: int) -> bytes:
    build.RICH = rich
    for module in pkgutil.walk_packages(islands_core.__path__, "islands_core."):
        importlib.import_module(module.name)
    halves = [
        [function for function in jit.ENTRIES if function.__module__.removeprefix("islands_core.").startswith(places)]
        for places in (RICH_HALVES if rich else BASIC_HALVES)
    ]
    return compile_entries(halves[half], elsewhere=halves[1 - half])


def compile_entries(functions: Sequence[Callable[..., Any]], elsewhere: Sequence[Callable[..., Any]] = ()) -> bytes:
    """Return an object file with these entries. The entries that are `elsewhere` must be loaded beside it.

    This can be called only once in a process.
    """
    for kernel in jit.KERNELS:
        (_declare_outside if kernel.source in elsewhere else _declare)(kernel)
    program = _divert_into_one_module()
    for function in functions:
        compiled = numba.cfunc(_c_signature(function), **OPTIONS)(function)
        program.get_function(compiled.native_name).name = jit.symbol(function)
    machine = jit.target_machine()
    if machine.triple.startswith("x86"):  # our minima and maxima are unpredictable: never make branches of them
        llvm.set_option("", "-x86-cmov-converter=false")
    _optimise(program, machine, {jit.symbol(function) for function in functions})
    needed = {f.name for f in program.functions if f.is_declaration and not f.name.startswith("llvm.")}
    if needed := needed - C_LIBRARY - set(map(jit.symbol, elsewhere)):
        raise RuntimeError(f"a kernel raises or allocates: it needs {sorted(needed)}")
    return bytes(machine.emit_object(program))


def _declare(kernel: jit.Kernel) -> None:
    options = {**OPTIONS, "forceinline": kernel.inlined, "no_cfunc_wrapper": True}
    overload(kernel.handle, jit_options=options, strict=False)(lambda *_: kernel.source)


def _c_signature(function: Callable[..., Any]) -> Any:
    returned, parameters = jit.signature(function)
    return numba_type(int if returned is bool else returned)(*map(numba_type, parameters))


def _declare_outside(kernel: jit.Kernel) -> None:
    signature = _c_signature(kernel.source)
    returned = numba_type(jit.signature(kernel.source)[0])

    def call(context: Any, builder: Any, site: Any, values: Any) -> Any:
        given = [context.cast(builder, *argument) for argument in zip(values, site.args, signature.args, strict=True)]
        result = context.get_value_type(signature.return_type)
        kind = ir.FunctionType(result, [value.type for value in given])
        value = builder.call(cgutils.get_or_insert_function(builder.module, kind, jit.symbol(kernel.source)), given)
        return context.cast(builder, value, signature.return_type, returned)

    typing = type("Typing", (AbstractTemplate,), {"generic": lambda _, arguments, keywords: returned(*arguments)})
    infer_global(kernel.handle)(typing)
    lower_builtin(kernel.handle, types.VarArg(types.Any))(call)


def _divert_into_one_module() -> Any:
    """Make numba put all code into one module, and return that.

    Otherwise it would link each kernel with all that it calls, and make machine code that we would never run.
    """
    program = llvm.parse_assembly("")
    library = codegen.JITCodeLibrary
    library.add_llvm_module = lambda _, module: program.link_in(module)
    library.finalize = codegen.JITCPUCodegen.set_env = lambda *_: None
    library.get_pointer_to_function = lambda *_: 1
    return program


def _optimise(program: Any, machine: Any, exported: set[str]) -> None:
    """Optimise all kernels as one program. Hiding all but the entries lets LLVM drop numba's error paths."""
    program.triple = machine.triple
    program.data_layout = str(machine.target_data)
    for value in (*program.functions, *program.global_variables):
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"
    for _ in range(2):  # the second round works on plain return values, which the first uncovers
        builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
        builder.getModulePassManager().run(program, builder)
