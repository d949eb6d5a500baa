"""The decorators that mark kernels, and the loader that runs their machine code.

Marking imports nothing: numba is needed to compile, and costs a second and 100 MB that a
process which only runs the code is spared.
"""

from __future__ import annotations

import ctypes
import functools
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast, get_type_hints

from islands_core.native.structs import Struct

F = TypeVar("F", bound=Callable[..., Any])


class Kernel(NamedTuple):
    handle: Callable[..., Any]  # what other kernels call
    source: Callable[..., Any]
    inlined: bool


KERNELS: list[Kernel] = []
ENTRIES: list[Callable[..., Any]] = []

_C_TYPES: dict[type, Any] = {int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double, type(None): None}
_engines: dict[bool, Any] = {}  # by whether it is the rich build
_loading = threading.Lock()


def kernel(function: F) -> F:
    """Mark a function that other kernels call."""
    KERNELS.append(Kernel(function, function, inlined=False))
    return function


def inline(function: F) -> F:
    """Mark a small kernel that is copied into its callers."""
    KERNELS.append(Kernel(function, function, inlined=True))
    return function


def entry(function: F) -> F:
    """Mark a kernel that Python calls too. It takes a struct, then structs and numbers, and releases the GIL."""

    @functools.cache
    def bound(rich: bool) -> Callable[..., Any]:
        return bind(function, _engines[rich])

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        rich = arguments[0].in_rich_build
        if rich not in _engines:
            raise RuntimeError("the compiled search is not loaded")
        return bound(rich)(*arguments)

    KERNELS.append(Kernel(call, function, inlined=False))
    ENTRIES.append(function)
    return cast(F, call)


def symbol(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}".replace(".", "_")


def signature(function: Callable[..., Any]) -> tuple[Any, list[Any]]:
    hints = get_type_hints(function)
    return hints.pop("return"), list(hints.values())


def bind(function: Callable[..., Any], engine: Any) -> Callable[..., Any]:
    """Return the compiled form of `function`, callable from Python."""
    address = engine.get_function_address(symbol(function))
    if not address:
        raise RuntimeError(f"{symbol(function)} is not in this build: list its module among the halves in compiler.py")
    returned, parameters = signature(function)
    prototype = ctypes.CFUNCTYPE(_C_TYPES[returned], *(_C_TYPES.get(p, ctypes.c_void_p) for p in parameters))
    native = prototype(address)
    return lambda *arguments: native(*[a.address if isinstance(a, Struct) else a for a in arguments])


def host() -> tuple[str, str, str]:
    """Return the triple, the processor and the features that machine code is made for."""
    import llvmlite.binding as llvm

    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu, features = host()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(cpu, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def link(*object_files: bytes) -> Any:
    """Return an engine that holds the code ready to run, for as long as the engine lives."""
    import llvmlite.binding as llvm

    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    for content in object_files:
        engine.add_object_file(llvm.ObjectFileRef.from_data(content))
    engine.finalize_object()
    return engine


def bundle(first: bytes, second: bytes) -> bytes:
    """Return two object files as one piece of machine code."""
    return len(first).to_bytes(8) + first + second


def load(machine_code: bytes, rich: bool) -> None:
    """Make a bundle's entries callable in this process."""
    cut = 8 + int.from_bytes(machine_code[:8])
    with _loading:
        if rich not in _engines:
            _engines[rich] = link(machine_code[8:cut], machine_code[cut:])
