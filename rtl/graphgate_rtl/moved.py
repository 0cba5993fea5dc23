"""The import paths of earlier releases, which still work."""

import importlib
import sys
from collections.abc import Mapping
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

#: Within this package: where each module or folder was, and where it is.
MOVED = {
    "census": "parts",
    "sequencer": "parts.sequencer",
    "filters.rows": "parts.rows",
    "formats": "packets",
    "filters.frontier": "matrix.frontier",
    "filters.dfs": "matrix.dfs",
    "union_find": "streaming.union_find",
    "verilog": "export.verilog",
    "reserved": "export.reserved",
    "pram.boruvka": "pram.programs.boruvka",
    "pram.components": "pram.programs.components",
    "pram.contraction": "pram.programs.contraction",
    "pram.edges": "pram.programs.edges",
    "pram.lists": "pram.programs.lists",
    "pram.ranking": "pram.programs.ranking",
    "pram.ruling": "pram.programs.ruling",
    "pram.splicing": "pram.programs.splicing",
}


class _Forwarder(MetaPathFinder, Loader):
    """An old name gives the very module of the new one, so its classes are the same objects."""

    def __init__(self, package: str, moved: Mapping[str, str]) -> None:
        self._moved = {f"{package}.{old}": f"{package}.{new}" for old, new in moved.items()}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        for old, new in self._moved.items():
            if f"{name}.".startswith(f"{old}."):
                today = new + name.removeprefix(old)
                return ModuleSpec(name, self, loader_state=today) if find_spec(today) else None
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)


def forward(package: str, moved: Mapping[str, str]) -> None:
    sys.meta_path.insert(0, _Forwarder(package, moved))
