"""The import paths of earlier releases, which still work."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

#: Where each module or folder was, and where it is.
MOVED = {
    "graphgate_rtl.census": "graphgate_rtl.parts",
    "graphgate_rtl.sequencer": "graphgate_rtl.parts.sequencer",
    "graphgate_rtl.filters.rows": "graphgate_rtl.parts.rows",
    "graphgate_rtl.formats": "graphgate_rtl.packets",
    "graphgate_rtl.filters.frontier": "graphgate_rtl.matrix.frontier",
    "graphgate_rtl.filters.dfs": "graphgate_rtl.matrix.dfs",
    "graphgate_rtl.union_find": "graphgate_rtl.streaming.union_find",
    "graphgate_rtl.verilog": "graphgate_rtl.export.verilog",
    "graphgate_rtl.reserved": "graphgate_rtl.export.reserved",
    "graphgate_rtl.pram.boruvka": "graphgate_rtl.pram.programs.boruvka",
    "graphgate_rtl.pram.components": "graphgate_rtl.pram.programs.components",
    "graphgate_rtl.pram.contraction": "graphgate_rtl.pram.programs.contraction",
    "graphgate_rtl.pram.edges": "graphgate_rtl.pram.programs.edges",
    "graphgate_rtl.pram.lists": "graphgate_rtl.pram.programs.lists",
    "graphgate_rtl.pram.ranking": "graphgate_rtl.pram.programs.ranking",
    "graphgate_rtl.pram.ruling": "graphgate_rtl.pram.programs.ruling",
    "graphgate_rtl.pram.splicing": "graphgate_rtl.pram.programs.splicing",
    "graphgate.errors": "graphgate.support.errors",
    "graphgate.files": "graphgate.support.files",
    "graphgate.folders": "graphgate.support.folders",
    "graphgate.wording": "graphgate.support.wording",
    "graphgate.backends": "graphgate.running.backends",
    "graphgate.choose": "graphgate.running.choose",
    "graphgate.designs": "graphgate.running.designs",
    "graphgate.runs": "graphgate.running.runs",
    "graphgate.verification": "graphgate.running.verification",
    "graphgate.ports": "graphgate.running.ports",
    "graphgate.builds": "graphgate.fpga.builds",
    "graphgate.reports": "graphgate.fpga.reports",
    "graphgate.graph": "graphgate.problems.graph",
    "graphgate.inputs": "graphgate.readers.objects",
}


class Forwarder(MetaPathFinder, Loader):
    """An old name gives the very module of the new one, so its classes are the same objects."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        for old, new in MOVED.items():
            if f"{name}.".startswith(f"{old}."):
                today = new + name.removeprefix(old)
                return ModuleSpec(name, self, loader_state=today) if find_spec(today) else None
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)
