"""Graph algorithms as gateware. The names in `__all__` are the public API."""

import sys

from graphgate_rtl.moved import Forwarder

from .api import core, run, run_batch
from .bundle import generate
from .catalogue import register
from .catalogue.registry import cores
from .comparing import compare
from .fpga.builds import Build, build, flash
from .fpga.reports import Report, report
from .fpga.sweeps import sweep
from .moved import MOVED
from .running.ports import virtual_board
from .running.runs import Run
from .running.verification import Check, verify
from .support.errors import GraphgateError, InputError, Mismatch, ToolError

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
