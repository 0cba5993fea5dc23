"""`build --mhz`: the dividers, the reset, and the search for the fastest clock."""

import json
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from amaranth import Module, Signal

import graphgate
from graphgate.fpga import builder
from graphgate.fpga.builds import read_build
from graphgate_boards import bitstream
from graphgate_boards.bauds import divisor_for
from graphgate_boards.boards import BOARDS
from graphgate_boards.clocks import held_until, pll_clock
from graphgate_boards.flow import Figures
from graphgate_boards.gateware.top import BoardTop
from graphgate_boards.toolchain import Toolchain
from harness import cli, require, run_bench

pytestmark = pytest.mark.usefixtures("fpga_tools")
ONE_OF_EACH = ("icebreaker", "ulx3s-85f", "tang-nano-9k")
ASKED = (17, 33.3, 48, 100, 133, 199.9)


def rates(board, d):
    """The detector's, the VCO's and the output's, in MHz, by the data sheets' formulas."""
    if board == "icebreaker":
        detector = Fraction(12, d["DIVR"] + 1)
        return detector, (vco := detector * (d["DIVF"] + 1)), vco / 2 ** d["DIVQ"]
    if board == "ulx3s-85f":
        detector = Fraction(25, d["CLKI_DIV"])
        return detector, (vco := detector * d["CLKFB_DIV"] * d["CLKOP_DIV"]), vco / d["CLKOS_DIV"]
    detector = Fraction(27, d["IDIV_SEL"] + 1)
    out = detector * (d["FBDIV_SEL"] + 1)
    return detector, out * d["ODIV_SEL"], out


@pytest.mark.parametrize(
    ("board", "least_detector", "vco_band"),
    [
        ("icebreaker", 10, (533, 1066)),
        ("ulx3s-85f", 10, (400, 800)),
        ("tang-nano-9k", 3, (400, 1200)),
    ],
)
def test_the_clock_is_just_below_the_wish_and_within_the_limits(board, least_detector, vco_band):
    for mhz in ASKED:
        clock = pll_clock(BOARDS[board], mhz)
        detector, vco, out = rates(board, clock.setting.dividers)
        assert clock.hz == round(out * 10**6) and 0.96 * mhz <= out <= mhz
        assert detector >= least_detector and vco_band[0] <= vco <= vco_band[1]
        assert clock.hz / divisor_for(clock.hz, 115_200, None) == pytest.approx(115_200)


def said(folder, tool, *words):
    return Toolchain().run([tool, *map(str, words)], folder)


@pytest.mark.parametrize("mhz", [48, *(pytest.param(f, marks=pytest.mark.slow) for f in ASKED[3:])])
def test_the_vendors_calculators_agree(mhz, tmp_path):
    """Each gives its nearest rate, which may be above the wish; if not, ours is as near."""
    ice, ecp, gowin = (pll_clock(BOARDS[board], mhz) for board in ONE_OF_EACH)
    text = said(tmp_path, "icepll", "-i", 12, "-o", ice.hz / 1e6)
    assert {k: int(v) for k, v in re.findall(r"(DIV.|FILTER_RANGE): +(\d+)", text)} == dict(
        ice.setting.dividers
    )
    text = said(tmp_path, "icepll", "-i", 12, "-o", mhz)
    assert not ice.hz / 1e6 + 1e-3 < float(re.search(r"(\S+) MHz \(achieved", text)[1]) <= mhz

    text = said(tmp_path, "ecppll", "-i", 25, "-o", ecp.hz / 1e6, "--highres")
    theirs = float(re.search(r"clkout1 frequency: (\S+)", text)[1])
    assert theirs == pytest.approx(ecp.hz / 1e6, abs=1e-3)

    gowin_pll = Toolchain().path("gowin_pack").replace("gowin_pack", "gowin_pll")
    text = subprocess.check_output([gowin_pll, "-o", str(gowin.hz / 1e6)], text=True)
    theirs = {name: int(value) for name, value in re.findall(r"\.(\w+_SEL)\((\d+)\)", text)}
    assert rates("tang-nano-9k", theirs)[::2] == rates("tang-nano-9k", gowin.setting.dividers)[::2]


def test_the_reset_lasts_until_the_lock_and_returns_without_it():
    m, locked = Module(), Signal()
    core = graphgate.core("components", "census", size=2)
    top = BoardTop(core, {}, clock_hz=1_000_000, divisor=8, patience=10)
    m.submodules.top = held_until(m, locked, top)
    alive = []

    async def bench(ctx):
        for level in (0, 1, 0, 1):
            ctx.set(locked, level)
            alive.append(0)
            for _ in range(50):
                await ctx.tick()
                alive[-1] += ctx.get(top.alive)

    run_bench(m, bench)
    assert alive == [0, 50 - 22, 2, 50 - 22]  # two cycles to see the lock, and 20 µs


@pytest.mark.parametrize(
    ("mhz", "message"),
    [
        *((bad, "takes a number above 0, or max") for bad in ("fast", "0", "nan", "inf")),
        ("15", "makes nothing below 16.125 MHz"),
    ],
)
def test_a_rate_that_cannot_be(capsys, tmp_path, mhz, message):
    words = "build components --arch census --size 4 --board icebreaker --mhz"
    status, _, err = cli(capsys, *words.split(), mhz, "-o", tmp_path / "out")
    assert (status, message in err, (tmp_path / "out").exists()) == (2, True, False), err


def test_the_fastest_clock_keeps_its_margin_when_a_route_falls_short(tmp_path, monkeypatch):
    reached, aims = iter([60.0, 55.0, 55.0, 40.0]), []

    def route(tools, device, folder, mhz, *_):
        aims.append(mhz)
        for name in ("routing.log", "top.bin"):
            (folder / name).write_text("")
        return Figures(1, 1, 0, 0, next(reached), "")

    monkeypatch.setenv("GRAPHGATE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(bitstream, "synthesize", lambda *_: None)
    monkeypatch.setattr(bitstream, "place_and_route", route)
    monkeypatch.setattr(Toolchain, "run", lambda *_: "")
    how = {"board": "icebreaker", "size": 2}
    built = graphgate.build("components", "census", tmp_path / "out", mhz="max", **how)
    assert (aims, built.clock_mhz) == ([198, 54, 49.5], 49.5)
    assert json.loads((tmp_path / "out/manifest.json").read_text())["clock_hz"] == 49_500_000
    with pytest.raises(graphgate.ToolError, match=r"reaches 40\.0 MHz.*try --mhz max"):
        graphgate.build("components", "census", tmp_path / "other", mhz=45, **how)


@pytest.mark.slow
@pytest.mark.parametrize("board", ONE_OF_EACH)
def test_each_family_builds_at_its_fastest(board, tmp_path):
    built = graphgate.build("components", "census", tmp_path, board=board, size=4, mhz="max")
    assert built == read_build(tmp_path)
    assert 0.7 * built.fmax_mhz < built.clock_mhz <= builder.MARGIN * built.fmax_mhz
    assert built.clock_mhz > 1.5 * bitstream.clock_hz(BOARDS[board]) / 1e6


@pytest.mark.slow
def test_the_dividers_are_in_the_packed_bitstream(tmp_path):
    require(None if shutil.which("icebox_vlog") else "icebox_vlog is missing (fpga-icestorm)")
    graphgate.build("components", "census", tmp_path, board="ice40-hx8k", size=2, mhz=50)
    Toolchain().run(["iceunpack", "top.bin", "top.asc"], tmp_path)
    chip = subprocess.check_output(
        ["icebox_vlog", "-d", "ct256", "top.asc"], cwd=tmp_path, text=True
    )
    found = {name: int(bits, 2) for name, bits in re.findall(r"\.(DIV.)\(\d'b([01]+)\)", chip)}
    assert rates("icebreaker", found)[2] == 49.5
