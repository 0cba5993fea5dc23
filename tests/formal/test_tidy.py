"""`tidy` keeps a design's behaviour: Yosys's equivalence check of what goes in and what comes out.

The check pairs signals by name, and proves by induction that each pair stays equal. It ignores
the registers' first values, which are compared apart.
"""

import json
import re

import pytest

from graphgate.catalogue import find
from graphgate_boards.toolchain import Toolchain
from graphgate_rtl.export import verilog
from graphgate_rtl.export.tidy import plain_names, tidy

pytestmark = pytest.mark.usefixtures("fpga_tools")

QUICK = {
    "components union-find": {"size": 3},
    "components divide": {"size": 3},
}
#: With those, a core of each family.
SLOW = {
    "min-forest funnel": {"size": 3, "width": 2},
    "min-forest prim": {"size": 3, "width": 2},
    "planar left-right": {"size": 3},
    "components banked": {"size": 5, "lanes": 2},
    "rank wyllie": {"size": 3, "lanes": 1},
    "components two-stage": {"size": 3},
    "blobs runs": {"size": 3, "height": 2, "pixels": 2},
}
# As synthesis sees it, so without assertions.
_READ = (
    "read_verilog -sv {0}.v; hierarchy -top {1}; proc -norom; delete t:$check t:$print; flatten; "
    "rename -top {0}; write_json {0}.json; memory_collect; memory_map; write_rtlil {0}.il; "
    "design -reset"
)
_PROVE = (
    "read_rtlil before.il; read_rtlil after.il; opt_expr; opt_clean; equiv_make before after both; "
    "hierarchy -top both; opt_merge; equiv_simple -undef -short; equiv_induct -undef -seq 1; "
    "equiv_status"
)


def around_tidy(title, params, monkeypatch):
    """Yosys's own Verilog of a core, and its tidied form with the name of that one's top."""
    given = []
    monkeypatch.setattr(verilog, "tidy", lambda *it: given.append(it) or tidy(*it))
    verilog.to_verilog(find(*title.split()).build(params), "dut")
    return given[0][0], *tidy(*given[0])


def first_values(folder, side):
    """For each name of a register, the bits that it starts with."""
    module = json.loads((folder / f"{side}.json").read_text())["modules"][side]
    stored = {bit for cell in module["cells"].values() for bit in cell["connections"].get("Q", ())}
    nets = {name: net for name, net in module["netnames"].items() if not net["hide_name"]}
    first = {}
    for net in nets.values():
        first |= zip(net["bits"], net["attributes"].get("init", "")[::-1], strict=False)
    return {
        name: [first.get(bit) for bit in net["bits"] if bit in stored]
        for name, net in nets.items()
        if stored & {*net["bits"]}
    }


def with_tidys_names(text):
    """So that the signals pair up. It changes nothing while different names stay different."""
    text, escaped = re.sub('".*"', '""', text), re.compile(r"\\(\S+) ")
    plain = plain_names(text, "dut")
    assert len({*plain.values()} - {*re.findall(r"\w+", escaped.sub(" ", text))}) == len(plain)
    return escaped.sub(lambda name: f"\\{plain[name[1]]} ", text)


def are_equivalent(folder, before, top, after):
    (folder / "before.v").write_text(with_tidys_names(before))
    (folder / "after.v").write_text(after)
    reading = f"{_READ.format('before', 'dut')}; {_READ.format('after', top)}"
    Toolchain().run(["yosys", "-p", reading], folder)
    log = Toolchain().run(["yosys", "-p", _PROVE], folder)
    proven, unproven = map(int, re.search(r"(\d+) are proven and (\d+) are unproven", log).groups())
    firsts = first_values(folder, "before")
    assert proven and firsts
    return not unproven and firsts == first_values(folder, "after")


@pytest.mark.parametrize(
    ("title", "params"),
    [
        pytest.param(title, params, id=title, marks=[pytest.mark.slow] * (title in SLOW))
        for title, params in (QUICK | SLOW).items()
    ],
)
def test_a_core_of_each_family(title, params, tmp_path, monkeypatch):
    assert are_equivalent(tmp_path, *around_tidy(title, params, monkeypatch))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [(r"\{ 1'h0, (\w+) \} \+", r"{ 1'h1, \1 } -"), (r"(initial (?!wake)\w+ = 1'h)0", r"\g<1>1")],
    ids=["an operator", "a first value"],
)
def test_a_wrong_rewrite_is_found(right, wrong, tmp_path, monkeypatch):
    before, top, after = around_tidy("components census", {"size": 2}, monkeypatch)
    assert are_equivalent(tmp_path, before, top, after)
    spoilt, count = re.subn(right, wrong, after)
    assert count and not are_equivalent(tmp_path, before, top, spoilt)
