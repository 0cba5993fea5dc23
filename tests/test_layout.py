"""Imports run one way: between the packages, and between the folders within each."""

import ast
from importlib import import_module
from importlib.util import resolve_name

import pytest

import graphgate.moved
import graphgate_rtl.moved
import graphgate_sim.moved
from harness import ROOT

TABLES = {each.__name__: each.moved.MOVED for each in (graphgate_rtl, graphgate_sim, graphgate)}
#: A package, and a folder or a module of one, may import only from the rows above its own.
PACKAGES = ["graphgate_rtl", "graphgate_sim graphgate_boards", "graphgate"]
ROOMS = {
    "graphgate_rtl": [
        "checks internals moved params status",
        "packets stream",
        "core",
        "parts",
        "banks blobs decoding filters funnel streaming pram",
        "matrix mesh",
        "export",
        "__init__",
    ],
    "graphgate_sim": [
        "errors models monitor moved progress",
        "disks",
        "cache design rigs",
        "hostile simulators",
        "simulate standalone",
        "__init__",
    ],
    "graphgate.readers": [
        "archives builder bulk graph headers naming numbers source unread weights",
        "graphs images shots trees",
        "tables",
        "formats in_memory",
        "__init__",
    ],
    "graphgate": [
        "moved support",
        "readers",
        "decoders",
        "inputs",
        "problems",
        "feeds",
        "catalogue",
        "running",
        "pictures bundle fpga",
        "api plugin qec",
        "comparing",
        "public",
        "__init__",
        "cli",
        "__main__",
    ],
}


def imports():
    """Each source module, with the full name of each thing that it imports."""
    for folder in ("rtl", "sim", "boards", "host"):
        for file in (ROOT / folder).rglob("*.py"):
            module = ".".join(file.relative_to(ROOT / folder).with_suffix("").parts)
            for node in ast.walk(ast.parse(file.read_text())):
                if isinstance(node, ast.Import):
                    yield from ((module, each.name) for each in node.names)
                elif isinstance(node, ast.ImportFrom):
                    relative = "." * node.level + (node.module or "")
                    base = resolve_name(relative, module.rpartition(".")[0])
                    yield from ((module, f"{base}.{each.name}") for each in node.names)


def row_of(name, rows):
    return next((k for k, row in enumerate(rows) if name in row.split()), None)


def is_allowed(module, imported):
    (package, room, *_), (other, its_room, *_) = module.split("."), f"{imported}.".split(".")
    if row_of(other, PACKAGES) is None:
        return True
    if package != other:
        return row_of(other, PACKAGES) < row_of(package, PACKAGES)
    if "programs" in imported.split(".") and room == "pram":
        return "programs" in module.split(".")
    if room == its_room and f"{package}.{room}" in ROOMS:
        package = f"{package}.{room}"
        room, its_room = module.split(".")[2], f"{imported}.".split(".")[2]
        if row_of(room, ROOMS[package]) == row_of(its_room, ROOMS[package]) == 0:
            return True  # what the folders share is one room
    if package not in ROOMS or room == its_room:
        return True
    its_row = row_of(its_room, ROOMS[package])
    is_a_name_of_the_package = its_row is None
    its_row = row_of("__init__", ROOMS[package]) if is_a_name_of_the_package else its_row
    return its_row < row_of(room, ROOMS[package])


def test_imports_run_one_way():
    assert [pair for pair in imports() if not is_allowed(*pair)] == []


@pytest.mark.parametrize(
    ("module", "imported"),
    [
        ("graphgate_sim.cache", "graphgate.run"),
        ("graphgate_boards.flow", "graphgate_sim.cache"),
        ("graphgate.readers.source", "graphgate.inputs.graph.simplify"),
        ("graphgate.readers.graphs.gml", "graphgate.readers.tables.cells"),
        ("graphgate_sim.design", "graphgate_sim.simulators.icarus"),
        ("graphgate.feeds.rows", "graphgate.InputError"),
        ("graphgate_rtl.pram.lane", "graphgate_rtl.pram.programs.lists.pointer"),
    ],
)
def test_the_other_way_is_noticed(module, imported):
    assert not is_allowed(module, imported)


def test_no_source_uses_an_old_path():
    old = tuple(f"{path}." for table in TABLES.values() for path in table)
    assert [pair for pair in imports() if f"{pair[1]}.".startswith(old)] == []


@pytest.mark.parametrize("package", TABLES)
def test_a_package_holds_its_own_old_paths_and_they_lead_to_todays_objects(package):
    for old, new in TABLES[package].items():
        assert old.startswith(f"{package}.")
        if isinstance(new, str):
            assert import_module(old) is import_module(new)
            continue
        for piece in new:
            for name, it in vars(import_module(piece)).items():
                if getattr(it, "__module__", None) == piece and not name.startswith("_"):
                    assert getattr(import_module(old), name) is it


def test_amaranths_private_names_are_in_one_module():
    private = {m for m, name in imports() if name.startswith("amaranth.") and "._" in name}
    sources = (
        file
        for folder in ("rtl", "sim", "boards", "host")
        for file in (ROOT / folder).rglob("*.py")
    )
    silencing = {file.stem for file in sources if "_MustUse" in file.read_text()}
    assert (private, silencing) == ({"graphgate_rtl.internals"}, {"internals"})
