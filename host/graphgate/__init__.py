"""Graph algorithms as gateware. The names in `__all__` are the public API."""

# ruff: noqa: F405

import importlib.util
import sys
from typing import TYPE_CHECKING, Any

from graphgate_rtl.moved import Forwarder

from .moved import MOVED

if TYPE_CHECKING:
    from .public import *  # noqa: F403

sys.meta_path.insert(0, Forwarder(MOVED))

__all__ = [
    "Build",
    "Check",
    "GraphgateError",
    "InputError",
    "Mismatch",
    "Report",
    "Run",
    "ToolError",
    "build",
    "compare",
    "core",
    "cores",
    "flash",
    "generate",
    "register",
    "report",
    "run",
    "run_batch",
    "sweep",
    "verify",
    "virtual_board",
]


def __getattr__(name: str) -> Any:
    """The API takes a second to load, and the command must be ready for an interrupt before."""
    if name in __all__:
        return getattr(importlib.import_module(".public", __name__), name)
    if name.isidentifier() and importlib.util.find_spec(f".{name}", __name__):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module 'graphgate' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *__all__]
