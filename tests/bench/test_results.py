"""What is stored, when it goes stale, and how it reaches the pages."""

import json

import pytest
from amaranth import Module, Signal
from amaranth.lib.memory import Memory

from bench import results
from bench.__main__ import main
from bench.cpu import measure
from bench.fpga import routes
from bench.fpga.contenders import CONTENDERS, GRAPHS
from bench.logic import logic_digest, logic_of
from bench.pages import bouts, page
from bench.workloads import WORKLOADS
from graphgate.catalogue import find
from graphgate_rtl.export.ports import Port
from graphgate_rtl.export.verilog import convert


@pytest.fixture
def empty_store(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "FOLDER", tmp_path)
    return tmp_path


def small_design(names=("a", "b"), init=0, swapped=False, attrs=None):
    m, given = Module(), Signal(4, name="given")
    a, b = Signal(4, name=names[0], init=init), Signal(4, name=names[1])
    m.submodules.memory = memory = Memory(shape=4, depth=16, init=[], attrs=attrs)
    read, write = memory.read_port(), memory.write_port()
    m.d.sync += [a.eq(given + read.data), b.eq(b - a if swapped else a - b)]
    m.d.comb += [read.addr.eq(a), write.addr.eq(b), write.data.eq(given), write.en.eq(1)]
    return convert(m, "dut", [Port("i", True, given, "in"), Port("o", False, b ^ a, "out")])


def test_only_a_change_of_logic_changes_the_digest():
    text = small_design()
    assert logic_digest(text.replace("\n", " // a remark\n\n")) == logic_digest(text)
    assert logic_digest(text.replace("[15:0];", "[15:0] /* a remark */;")) == logic_digest(text)
    assert "[15:0];" in text
    assert logic_digest(small_design(names=("zebra", "apple"))) == logic_digest(text)
    changed = [small_design(init=1), small_design(swapped=True), small_design(attrs={"keep": 1})]
    assert len({logic_digest(each) for each in (text, *changed)}) == 4


def test_a_route_is_stale_for_its_own_verilog_or_tools(empty_store, fpga_tools):
    entry, key = find("components", "census"), "components census --size 16"
    tools = routes.Toolchain().versions(routes.DEVICES[routes.DEVICE].family)
    fresh = {"tools": tools, "design": logic_of(entry.build({"size": 16}))}
    for change in ({}, {"tools": ["an older one"]}, {"design": "another"}):
        results.store("routes", entry.title, key, fresh | change)
        assert routes.stale([entry], 16) == [key] * bool(change)


def test_the_best_time_ever_stands_for_the_same_inputs_and_cpu(empty_store):
    def after(time, **facts):
        line = {"problem": "rank", "form": "list", "size": 256, "kind": "shuffled"}
        line |= {"microseconds": time, "kernels": {"walk": time}, "calibration_us": 10 * time}
        measure.keep_best("cpu", [line | {"cpu": "one", "inputs": "a"} | facts])
        best = measure.best_known("cpu")["rank list 256: shuffled"]
        return best["microseconds"], best["calibration_us"], best["cpu"]

    assert after(3) == after(4) == after(9, cpu="slower") == (3, 30, "one")
    assert after(2) == (2, 20, "one")
    assert after(5, inputs="b") == (5, 50, "one")


def test_json_has_a_line_for_each_kind_and_stores_nothing(empty_store, capsys):
    main(["cpu", "rank", "--size", "1024", "--json", "--seconds", "0.01"])
    [line] = map(json.loads, capsys.readouterr().out.splitlines())
    assert (line["problem"], line["size"], line["kind"]) == ("rank", 1024, "shuffled")
    assert line["microseconds"] == min(line["kernels"].values()) > 0
    assert list(empty_store.iterdir()) == []


def test_problem_size_and_kind_name_one_batch():
    names = [(w.problem, w.size, kind) for w in WORKLOADS.values() for kind in w.kinds]
    assert len(set(names)) == len(names)


def test_every_contender_is_routed():
    for contender in CONTENDERS:
        assert contender.params in contender.entry.measured
        assert contender.workload.problem == contender.entry.problem.name


def test_figures_of_different_versions_stay_on_the_page_and_are_marked():
    [bout, *_] = bouts.bouts(GRAPHS)
    parts = {"route": bout.route | {"design": "a"}, "c": bout.c | {"inputs": "x"}}
    for design, inputs, is_marked in (("a", "x", False), ("b", "x", True), ("a", "y", True)):
        cycles = bout.cycles | {"design": design, "inputs": inputs}
        shown = bouts.Bout(bout.contender, bout.kind, cycles=cycles, libraries={}, **parts)
        assert shown.against_c.endswith("x †" if is_marked else "x")


def test_the_pages_have_the_stored_figures():
    texts = [file.read_text() for file in page.pages()]
    assert all(f"<!-- bench: {name} -->" in "".join(texts) for name in page.BLOCKS)
    for text in texts:
        assert page.filled(text) == text, "run `python -m bench pages`"
