"""Boards that graphgate does not know by name."""

import json
from dataclasses import replace
from importlib import resources

import pytest

import graphgate
from graphgate.fpga.builds import read_build
from graphgate.support.folders import sha256
from graphgate_boards import bitstream
from graphgate_boards.boards import BOARDS
from graphgate_boards.errors import BoardError
from graphgate_boards.platforms import find_board
from harness import cli

pytestmark = pytest.mark.usefixtures("fpga_tools")
BUILD = ["build", "components", "--arch", "census", "--size", 4]

MINE = """
from pathlib import Path
from amaranth.build import *
from amaranth.vendor import SiliconBluePlatform

class Mine(SiliconBluePlatform):
    device, package, default_clk = "iCE40HX4K", "TQ144", "clock"
    resources = [
        Resource("clock", 0, Pins("129", dir="i"), Clock(100e6)),
        Resource("led", 0, Pins("1", dir="o")),
    ]
    connectors = [Connector("side", 0, "1 2 3")]

    def toolchain_program(self, products, name):
        Path(__file__).with_name("loaded").write_bytes(products.get(f"{name}.bin"))
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path / "mine.py"


@pytest.mark.parametrize(
    ("name", "arguments", "mhz"),
    [
        ("icestick", "--hx1k --package tq144", 12),
        ("blackice-ii", "--hx4k --package tq144", 25),
        ("amaranth_boards.ulx3s.ULX3S_45F_Platform", "--45k --package CABGA381 --speed 6", 25),
        ("versa_ecp5_5g", "--um5g-45k --package CABGA381 --speed 8", 50),
        ("orangecrab_r0_2.OrangeCrabR0_2Platform", "--25k --package CSFBGA285 --speed 8", 48),
        ("tang_nano", "--device GW1N-LV1QN48C6/I5 --vopt family=GW1N-1", None),
    ],
)
def test_a_platform_gives_its_device_and_clock(name, arguments, mhz):
    board = find_board(name)
    assert " ".join(board.device.arguments) == arguments
    assert mhz is None or bitstream.clock_hz(board) == mhz * 10**6
    assert find_board(board.name) == board


def test_a_known_board_under_its_platforms_name_keeps_its_corrections():
    assert find_board("tang_nano_9k") is BOARDS["tang-nano-9k"]


@pytest.mark.parametrize("size", [25, 45])
def test_a_board_with_a_known_boards_pins_gets_its_settings(size):
    name, known = f"ulx3s.ULX3S_{size}F_Platform", BOARDS["ulx3s-85f"]
    board = find_board(name)
    assert (board.name, board.device.arguments[0]) == (name, f"--{size}k")
    assert board == replace(known, name=name, platform=board.platform, device=board.device)


def packing(name):
    board = replace(find_board(name), uart=("A1", "A2"))
    files = bitstream.sources(board, graphgate.core("components", "census", size=2), {}, 9)
    return " ".join(json.loads(files["packing.json"]))


def test_the_packer_gets_the_platforms_options():
    assert packing("ulx3s-12f") == "ecppack --compress top.config top.bit"
    assert packing("tang-nano-9k").startswith("gowin_pack --sspi_as_gpio --mspi_as_gpio -d GW1N-9C")
    assert packing("orangecrab_r0_2.OrangeCrabR0_2Platform") == (
        "ecppack --freq 38.8 --svf top.svf --compress top.config top.bit"
    )


def test_a_tang_nano_4k_has_the_die_that_the_tools_know(mine):
    text = MINE.replace("SiliconBlue", "Gowin").replace("device, package", "part, family")
    mine.write_text(text.replace('"iCE40HX4K", "TQ144"', '"GW1NSR-LV4CQN48PC6/I5", "GW1NSR-4C"'))
    device = find_board(str(mine)).device
    assert (device.arguments[-1], device.pll.kind) == ("family=GW1NS-4", "PLLVR")
    assert (resources.files("apycula") / f"{device.family.packer[2]}.msgpack.xz").is_file()


def test_a_versa_is_loaded_from_its_svf_with_a_fresh_script(tmp_path, monkeypatch):
    openocd = tmp_path / "openocd"
    openocd.write_text('#!/bin/sh\nsvf=${4##*quiet }; cat "$2" "${svf%;*}" > "${0%/*}/loaded"\n')
    openocd.chmod(0o755)
    monkeypatch.setenv("OPENOCD", str(openocd))
    for name in ("top.bit", "top.svf", "top-openocd.cfg"):
        (tmp_path / name).write_text(f"the build's {name}")
    board = find_board("versa_ecp5")
    assert board.products == ("top.bit", "top.svf")
    board.programmer.load(tmp_path / "top.bit", persist=False)
    loaded = (tmp_path / "loaded").read_text()
    assert "jtag newtap ecp5" in loaded and loaded.endswith("the build's top.svf")


def test_a_12k_warns_beyond_what_lattice_promises():
    small, large = (BOARDS[name].device for name in ("ulx3s-12f", "ulx3s-85f"))
    assert "only 32 block RAMs in the ecp5-12k" in small.beyond_promise(luts=12_144, brams=33)
    assert not small.beyond_promise(luts=12_144, brams=32)
    assert not large.beyond_promise(luts=50_000, brams=100)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("icestik", "a module of amaranth-boards, such as icestick"),
        ("ulx3s", "ulx3s.ULX3S_45F_Platform"),
        ("arty_a7.ArtyA7_35Platform", "has no iCE40, ECP5 or Gowin FPGA"),
        ("upduino_v1", "not exact enough for a UART"),
        ("tinyfpga_bx", "name two pins with --uart"),
        ("tinyfpga_bx --uart 1", "takes two pins"),
        ("tinyfpga_bx --uart gpio_0:99,gpio_0:2", "cannot use the pins"),
        ("tinyfpga_bx --uart B2,A1", "cannot use the pins"),
        ("missing.py", "cannot read"),
    ],
)
def test_a_board_that_will_not_do(capsys, tmp_path, words, message):
    status, _, err = cli(capsys, *BUILD, "-o", tmp_path / "out", "--board", *words.split())
    assert (status, message in err, (tmp_path / "out").exists()) == (2, True, False), err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "defines no Amaranth platform class"),
        ("1 / 0", "raised ZeroDivisionError"),
        (MINE + "class Other(Mine): pass", "mine.py:Other"),
        (MINE.replace("connectors", "sockets"), "cannot make mine.py:Mine"),
    ],
    ids=["empty", "raises", "two", "abstract"],
)
def test_a_file_that_will_not_do(capsys, tmp_path, mine, text, message):
    mine.write_text(text)
    status, _, err = cli(capsys, *BUILD, "-o", tmp_path / "out", "--board", mine)
    assert (status, message in err) == (2, True), err


@pytest.mark.slow
def test_a_platform_in_a_file_is_built_for_and_loaded(capsys, tmp_path, mine):
    out, pins = tmp_path / "out", ["--uart", "side_0:1,side_0:2"]
    status, _, err = cli(capsys, *BUILD, "-o", out, "--board", mine, *pins)
    assert status == 0, err
    built = read_build(out)
    assert (built.board, built.clock_mhz, built.fmax_mhz > 25) == ("mine.py:Mine", 25, True)

    assert "name the board's file again" in cli(capsys, "flash", out)[2]
    assert "is for mine.py:Mine" in cli(capsys, "flash", out, "--board", "icestick")[2]
    assert cli(capsys, "flash", out, "--board", mine, "--persist")[0] == 2
    assert not (tmp_path / "loaded").exists()
    assert cli(capsys, "flash", out, "--board", mine)[0] == 0
    files = json.loads((out / "manifest.json").read_text())["files"]
    assert sha256((tmp_path / "loaded").read_bytes()) == files["top.bin"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("board", "uart"),
    [
        ("tinyfpga_bx", "gpio_0:1,gpio_0:2"),
        ("versa_ecp5", None),
        ("tang_primer_20k.TangPrimer20kDockPlatform", None),
    ],
)
def test_one_of_each_family_builds(board, uart, tmp_path):
    built = graphgate.build("components", "census", tmp_path, board=board, uart=uart, size=4)
    assert built == read_build(tmp_path) and built.fmax_mhz >= built.clock_mhz


def test_a_platforms_missing_programmer_is_named(tmp_path, monkeypatch):
    programmer = find_board("tinyfpga_bx").programmer
    (tmp_path / "top.bin").write_bytes(b"bits")
    monkeypatch.setenv("TINYPROG", "no-such-tinyprog")
    with pytest.raises(BoardError, match="it needs no-such-tinyprog, which was not found"):
        programmer.load(tmp_path / "top.bin", persist=False)
