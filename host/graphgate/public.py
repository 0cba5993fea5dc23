"""The public API, which `graphgate` loads when a name of it is first asked for."""

# ruff: noqa: F401

from .api import core, run, run_batch
from .bundle import generate
from .catalogue import register
from .catalogue.registry import cores
from .comparing import compare
from .fpga.builds import Build, build, flash
from .fpga.reports import Report, report
from .fpga.sweeps import sweep
from .running.ports import virtual_board
from .running.runs import Run
from .running.verification import Check, verify
from .support.errors import GraphgateError, InputError, Mismatch, ToolError
