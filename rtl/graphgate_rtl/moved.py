"""The import paths of earlier releases, which still work. Each package has such a table."""

import importlib
import sys
from collections.abc import Mapping
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

#: Where each module or folder was, and where it is. A module that was split has a tuple.
Moved = Mapping[str, str | tuple[str, ...]]

MOVED: Moved = {
    "graphgate_rtl.census": "graphgate_rtl.parts",
    "graphgate_rtl.sequencer": "graphgate_rtl.parts.sequencer",
    "graphgate_rtl.filters.rows": "graphgate_rtl.parts.rows",
    "graphgate_rtl.formats": "graphgate_rtl.packets",
    "graphgate_rtl.filters.frontier": "graphgate_rtl.matrix.frontier",
    "graphgate_rtl.filters.dfs": "graphgate_rtl.matrix.dfs",
    "graphgate_rtl.union_find": "graphgate_rtl.streaming.union_find",
    "graphgate_rtl.streaming.banks": tuple(
        f"graphgate_rtl.banks.{piece}" for piece in ("machine", "phases", "rule", "visit")
    ),
    "graphgate_rtl.streaming.banked": "graphgate_rtl.banks.components",
    "graphgate_rtl.streaming.walkers": "graphgate_rtl.banks.walkers",
    "graphgate_rtl.streaming.blobs": "graphgate_rtl.blobs",
    "graphgate_rtl.streaming.blobs.stages": "graphgate_rtl.blobs.lookup",
    "graphgate_rtl.parts.network": "graphgate_rtl.banks.butterfly",
    "graphgate_rtl.pram.banks": "graphgate_rtl.pram.table_ram",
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
}


class Forwarder(MetaPathFinder, Loader):
    """An old name gives the very module of the new one, so its classes are the same objects.

    That of a split module gives the names of all the pieces.
    """

    def __init__(self, moved: Moved = MOVED) -> None:
        self.moved = moved

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name in self.moved:
            return ModuleSpec(name, self, loader_state=self.moved[name])
        for old, new in self.moved.items():
            if isinstance(new, str) and name.startswith(f"{old}."):
                today = new + name.removeprefix(old)
                return ModuleSpec(name, self, loader_state=today) if find_spec(today) else None
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        today = module.__spec__.loader_state
        if isinstance(today, str):
            sys.modules[module.__name__] = importlib.import_module(today)
            return
        for piece in today:
            names = vars(importlib.import_module(piece))
            vars(module).update({n: it for n, it in names.items() if not n.startswith("__")})
