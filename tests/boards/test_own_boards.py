"""Boards that graphgate does not know by name."""

import json

import pytest

import graphgate
from graphgate.fpga.builds import read_build
from graphgate.support.folders import sha256
from graphgate_boards import bitstream
from graphgate_boards.boards import BOARDS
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
