"""Describes the installed graphgate's public surface. Run with a release, it stores that here.

python tests/released/record.py NAME
"""

import contextlib
import functools
import importlib
import inspect
import io
import json
import lzma
import pkgutil
import re
import sys
import tempfile
from pathlib import Path

from amaranth import Elaboratable
from graphgate_rtl.verilog import axis_ports

import graphgate
from graphgate import cli
from graphgate.catalogue import ENTRIES

#: The modules that the docs and the examples name, apart from those of the cores' classes.
MODULES = (
    "graphgate",
    "graphgate.catalogue",
    "graphgate.plugin",
    "graphgate.qec",
    "graphgate_rtl.census",
    "graphgate_rtl.checks",
    "graphgate_rtl.funnel",
    "graphgate_rtl.mesh.rounds",
    "graphgate_rtl.packets",
    "graphgate_rtl.params",
    "graphgate_rtl.parts",
    "graphgate_rtl.pram",
    "graphgate_rtl.pram.contraction",
    "graphgate_rtl.pram.controller",
    "graphgate_rtl.pram.core",
    "graphgate_rtl.pram.edges",
    "graphgate_rtl.pram.network",
    "graphgate_rtl.pram.processor",
    "graphgate_rtl.pram.splicing",
    "graphgate_rtl.verilog",
    "graphgate_sim.design",
    "graphgate_sim.simulate",
)
PACKAGES = ("graphgate", "graphgate_boards", "graphgate_rtl", "graphgate_sim")
INPUTS = {
    "rank": "a b\nb c\n",
    "ruling-set": "a b\nb c\n",
    "expression": "1 + 2\n",
    "blobs": "P2 2 1 9 9 0\n",
    "decode": "1" + "0" * 35 + "\n",
}
#: What `run` needs for a problem, besides its input.
OPTIONS = {
    "ancestors": {"pairs": [("b", "c")]},
    "decode": {"format": "01"},
    "distances": {"source": "a"},
}
#: A core for each bus, as a problem, an architecture and parameters.
BEHIND_BUSES = {
    **dict.fromkeys(
        ("stream", "words", "axi-lite", "wishbone"), ("components", "census", {"size": 4})
    ),
    **dict.fromkeys(("video", "camera"), ("blobs", "runs", {"size": 8, "height": 4})),
}


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        cli.main(words)
    return out.getvalue()


def arguments(thing):
    """Those of a function or a constructor, in order."""
    is_design = inspect.isclass(thing) and issubclass(thing, Elaboratable)
    if is_design and thing.__init__ is not object.__init__:
        thing = functools.partial(thing.__init__, None)  # Python 3.11.2 would show its `__new__`
    try:
        return [
            p.name for p in inspect.signature(thing).parameters.values() if p.kind != p.VAR_KEYWORD
        ]
    except (TypeError, ValueError):
        return []


def names_in(path):
    module = importlib.import_module(path)
    own = [n for n, it in vars(module).items() if getattr(it, "__module__", None) == path]
    public = getattr(module, "__all__", [name for name in own if not name.startswith("_")])
    return {name: arguments(getattr(module, name)) for name in public}


def flags(command):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", printed(command, "--help"))))


def interface(core):
    """The Verilog ports, the packets' layout, and the statuses."""

    def fields(form):
        return [[field.name, offset, field.width, field.count] for offset, field in form.placed()]

    return {
        "ports": {port.name: [port.is_input, port.width] for port in axis_ports(core)},
        "in": fields(core.input_format),
        "out": fields(core.output_format),
        "statuses": {status.name: int(status) for status in core.statuses},
    }


def answered(problem, arch, params, folder):
    """A line of `run --json`, on a path of three vertices or a tree with two leaves."""
    file = folder / ("input.expr" if problem == "expression" else "input.txt")
    file.write_text(INPUTS.get(problem, "a b\na c\n"))
    options = {**params, **OPTIONS.get(problem, {})}
    return graphgate.run(problem, file, arch=arch, sim="amaranth", **options).to_json()


def files_in(folder):
    return {file.name: file.read_bytes().hex() for file in folder.iterdir()}


def import_paths():
    found = (pkgutil.walk_packages(importlib.import_module(p).__path__, f"{p}.") for p in PACKAGES)
    return sorted(each.name for package in found for each in package if "__" not in each.name)


def datasheet(bus, folder):
    problem, arch, params = BEHIND_BUSES[bus]
    graphgate.generate(problem, arch, folder / bus, name="core", bus=bus, **params)
    return json.loads((folder / bus / "core.json").read_text())


def record(folder):
    listing = json.loads(printed("list", "--json"))
    homes = (pkgutil.resolve_name(core["class"]).__module__ for core in listing)
    modules = sorted({*MODULES, *homes})
    commands = re.findall(r"^    ([a-z-]+)\s", printed("--help"), re.MULTILINE)
    cores = {}
    for entry in ENTRIES:
        problem, arch, params = entry.problem.name, entry.arch, dict(entry.trials[0])
        graphgate.generate(problem, arch, bundle := folder / entry.title, name="core", **params)
        cores[entry.title] = {
            "params": params,
            "interfaces": [[dict(each), interface(entry.build(each))] for each in entry.trials],
            "run": answered(problem, arch, params, folder),
            "vectors": json.loads((bundle / "core.vectors.json").read_text()),
        }
    graphgate.build("components", "census", folder / "build", board="icebreaker", size=4)
    return {
        "names": {path: names_in(path) for path in modules},
        "modules": import_paths(),
        "buses": {bus: datasheet(bus, folder) for bus in BEHIND_BUSES},
        "flags": {command: flags(command) for command in commands},
        "list": listing,
        "report": sorted(graphgate.Report.__dataclass_fields__),
        "cores": cores,
        "bundle": files_in(folder / "components divide"),
        "build": files_in(folder / "build"),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        text = json.dumps(record(Path(scratch)))
    Path(__file__).with_name(f"{sys.argv[1]}.json.xz").write_bytes(lzma.compress(text.encode()))
