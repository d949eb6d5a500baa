"""Vehicle routing with time windows, on every core.

The names in `__all__` are the public interface. All else, `islands_core` included, is internal.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from islands.version import __version__

if TYPE_CHECKING:
    from islands.api.check import check
    from islands.api.problem import Problem, read
    from islands.api.result import Interrupted, Result
    from islands.api.solve import solve
    from islands.errors import InputError
    from islands.fields.vehicles import Vehicle

__all__ = ["InputError", "Interrupted", "Problem", "Result", "Vehicle", "__version__", "check", "read", "solve"]

_HOMES = {
    "InputError": "errors",
    "Interrupted": "api.result",
    "Problem": "api.problem",
    "Result": "api.result",
    "Vehicle": "fields.vehicles",
    "check": "api.check",
    "read": "api.problem",
    "solve": "api.solve",
}


def __getattr__(name: str) -> object:
    """Imports on first use, so that islands and commands load only what they need."""
    if name not in _HOMES:
        raise AttributeError(f"module 'islands' has no attribute '{name}'")
    return getattr(import_module(f"islands.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
