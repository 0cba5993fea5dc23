"""Today's code against what each release showed its users, as `record.py` stored it."""

import enum
import importlib
import json
import lzma
import pkgutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.cli.options import one_arch
from graphgate.fpga.builds import read_build
from graphgate.running.designs import design_of
from graphgate_sim.simulate import simulate
from released import record

RELEASES = {
    file.name.removesuffix(".json.xz"): json.loads(lzma.decompress(file.read_bytes()))
    for file in Path(__file__).parent.glob("*.json.xz")
}
NEWEST = "0.2.0"
#: The docs name these parts of the array to explain it, and show nothing that is in them.
ONLY_NAMED = [f"graphgate_rtl.pram.{part}" for part in ("controller", "network", "processor")]
#: A step of `to_verilog`, which no page or example showed.
NEVER_SHOWN = [("graphgate_rtl.verilog", "portable")]
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def each_core(quick):
    """All of them, but only the newest release's that are named in `quick` in `make test`."""
    cases = [
        pytest.param(
            find(*title.split()),
            core,
            id=f"{name} {title}",
            marks=() if title in quick and name == NEWEST else pytest.mark.slow,
        )
        for name, release in RELEASES.items()
        for title, core in release["cores"].items()
    ]
    return pytest.mark.parametrize(("entry", "core"), cases)


def keys(value, at=""):
    """The paths of a JSON object's keys, each with its value's type."""
    inner = value.items() if isinstance(value, dict) else ()
    return {(at, type(value))}.union(*(keys(it, f"{at}/{key}") for key, it in inner))


def restored(files, folder):
    for name, text in files.items():
        (folder / name).write_bytes(bytes.fromhex(text))
    return folder


def test_a_release_is_stored():
    assert {name: len(it["cores"]) for name, it in RELEASES.items()} == {
        "6f59700": 39,
        "7774f1f": 64,
        "0.2.0": 83,
    }


@each_release
def test_every_import_path_works(release):
    for path in release.get("modules", ()):
        importlib.import_module(path)


@pytest.mark.parametrize(
    ("name", "bus"), [(name, bus) for name, it in RELEASES.items() for bus in it.get("buses", ())]
)
def test_a_wrapper_keeps_its_ports_and_registers(name, bus, tmp_path):
    before, today = RELEASES[name]["buses"][bus], record.datasheet(bus, tmp_path)
    assert keys(before) <= keys(today)

    def pins(sheet):
        return [[port[key] for key in ("name", "direction", "width")] for port in sheet["ports"]]

    assert pins(today) == pins(before)
    for key in ("map_version", "registers"):
        assert today["bus"].get(key) == before["bus"].get(key)


@each_release
def test_names_import_and_take_their_arguments(release):
    for module, names in release["names"].items():
        importlib.import_module(module)
        for name, arguments in names.items() if module not in ONLY_NAMED else ():
            if (module, name) in NEVER_SHOWN:
                continue
            thing = pkgutil.resolve_name(f"{module}:{name}")
            if isinstance(thing, enum.EnumType):
                continue  # its arguments are Python's, and change with its version
            today = record.arguments(thing)
            assert [each for each in today if each in arguments] == arguments, (module, name)


@each_release
def test_commands_take_their_flags(release):
    for command, flags in release["flags"].items():
        assert set(flags) <= set(record.flags(command)), command


@each_release
def test_list_has_the_cores_with_their_classes_and_options(release):
    today = {(c["problem"], c["arch"]): c for c in json.loads(record.printed("list", "--json"))}
    for core in release["list"]:
        now = today[core["problem"], core["arch"]]
        assert keys(core) <= keys(now) and core["input"] == now["input"]
        assert pkgutil.resolve_name(core["class"]) is pkgutil.resolve_name(now["class"])
        later = pkgutil.resolve_name(now["class"]).later_parameters  # these leave `ID` alone
        assert now["options"].keys() - core["options"].keys() - {"copies"} <= set(later)
        for name, option in core["options"].items():
            today_is = now["options"][name]
            assert option["default"] == today_is["default"], (core["class"], name)
            # A list of choices may grow at its end.
            more = option["rule"].startswith("one of ") and f"{option['rule']}, "
            assert option["rule"] == today_is["rule"] or (
                more and today_is["rule"].startswith(more)
            )


@each_release
def test_a_problem_that_needed_no_arch_still_means_the_same_core(release):
    for core in release["list"]:
        if [other["problem"] for other in release["list"]].count(core["problem"]) == 1:
            # On its own, `distances` has meant `shortest-paths` since before it had a core.
            meant = "warshall" if core["problem"] == "distances" else core["arch"]
            assert one_arch(SimpleNamespace(problem=core["problem"], arch=None)) == meant


@each_release
def test_ports_and_packets(release):
    for title, core in release["cores"].items():
        for params, interface in core["interfaces"]:
            assert record.interface(find(*title.split()).build(params)) == interface, title


@each_release
def test_the_keys_of_a_report(release):
    assert set(release["report"]) <= graphgate.Report.__dataclass_fields__.keys()


ONE_FOR_EACH_PROBLEM = (
    *(f"{problem} funnel" for problem in ("min-forest", "spanning-forest", "bipartite", "cycle")),
    *(f"{problem} funnel" for problem in ("euler", "biconnected", "orient", "planar")),
    *("components census", "strong dfs", "rank wyllie", "ruling-set coin-tossing"),
    *("tree rake-compress", "expression rake-compress"),
)


@each_core(quick=ONE_FOR_EACH_PROBLEM)
def test_the_keys_of_a_run(entry, core, tmp_path):
    today = record.answered(entry.problem.name, entry.arch, core["params"], tmp_path)
    assert keys(core["run"]) <= keys(today)


@pytest.mark.usefixtures("verilator")
@each_core(quick=("components divide", "components union-find", "rank wyllie", "min-forest funnel"))
def test_a_bundles_vectors_pass_on_todays_verilog(entry, core):
    """Where many answers are right, a bundle has the one that its own core gave."""
    vectors, design = core["vectors"]["vectors"], design_of(entry.build(core["params"]))
    scenario = design.scenario([[int(beat, 16) for beat in vector["in"]] for vector in vectors])
    [replies] = simulate(design, [scenario], "verilator", native=True)
    for vector, reply in zip(vectors, replies, strict=True):
        assert reply.status == vector["status"] and reply.cycles <= vector["cycle_bound"]
        if "out" in vector and core["vectors"]["answers_from"] == "the reference model":
            masks = [int(mask, 16) for mask in vector["mask"]]
            assert [f"{b & m:x}" for b, m in zip(reply.beats, masks, strict=True)] == vector["out"]


@each_release
def test_a_bundle_can_be_generated_again_in_its_folder(release, tmp_path):
    sheet = restored(release["bundle"], tmp_path) / "core.json"
    before = json.loads(sheet.read_text())
    graphgate.generate(before["problem"], before["arch"], tmp_path, name="core", **before["params"])
    assert keys(before) <= keys(json.loads(sheet.read_text()))


@each_release
def test_a_build_opens(release, tmp_path):
    manifest = json.loads((restored(release["build"], tmp_path) / "manifest.json").read_text())
    assert vars(read_build(tmp_path)).items() <= manifest.items()
