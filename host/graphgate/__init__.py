"""Graph algorithms as gateware. The names in `__all__` are the public API."""

from .api import core, run, run_batch
from .builds import Build, build, flash
from .bundle import generate
from .catalogue import register
from .errors import GraphgateError, InputError, Mismatch, ToolError
from .ports import virtual_board
from .reports import Report, report
from .runs import Run
from .sweeps import sweep
from .verification import Check, verify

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
    "core",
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
