"""The C driver of a bundle, compiled and run against that bundle's Verilog."""

import dataclasses
import itertools
import random
import re
import subprocess

import pytest

import graphgate
from c_driver import STRICT, driving
from graphgate.bundle import datasheet, driver
from graphgate.catalogue import ENTRIES, find
from graphgate_rtl.export.mapped import WishboneWrapper
from graphgate_rtl.status import Status
from harness import ROOT, solve

PENDING, ERR_ID, ERR_TIMEOUT, ERR_ARGUMENT, ERR_CAPACITY, ERR_BUS = range(-1, -7, -1)
SIZE = 600  # of the core that most tests share: its packets and answers overrun the queues
PATH = [(v + 1) << 16 | v for v in range(SIZE - 1)]
SLOW = pytest.mark.slow


def bundle(folder, problem, arch, **params):
    graphgate.generate(problem, arch, folder, name="ip", bus="wishbone", test=False, **params)
    return driving(folder)


@pytest.fixture(scope="module")
def shared_device(tmp_path_factory, icarus):
    with bundle(tmp_path_factory.mktemp("ip"), "components", "union-find", size=SIZE) as device:
        yield device


@pytest.fixture
def ip(shared_device):
    """Whatever a test has done to it, the device must then answer rightly."""
    yield shared_device
    shared_device.access = shared_device.on_the_bus
    assert shared_device.solve([2 << 16 | 1], SIZE) == (0, [0, 1, 1, *range(3, SIZE)])


@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize(
    ("problem", "arch", "params"),
    [
        ("components", "frontier", {"size": 35}),
        ("min-forest", "folded", {"size": 7, "width": 5}),
        pytest.param("components", "census", {"size": 7, "copies": 2}, marks=SLOW),
        *(pytest.param(e.problem.name, e.arch, e.trials[0], marks=SLOW) for e in ENTRIES),
    ],
    ids=str,
)
def test_it_gives_the_beats_of_a_simulation(problem, arch, params, tmp_path):
    entry = find(problem, arch)
    core = entry.build(params)
    cases = list(itertools.islice(entry.problem.typical(core, random.Random(0)), 2))
    _, replies = solve(problem, arch, params, cases, "icarus")
    with bundle(tmp_path, problem, arch, **params) as ip:
        for case, reply in zip(cases, replies, strict=True):
            status, beats = ip.solve(entry.feed.pack(core, case), len(reply.beats) + 40)
            assert status == Status.OK and ip.device.cycles > 0
            entry.problem.answer(core, case, dataclasses.replace(reply, beats=beats))


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.title)
def test_every_cores_driver_compiles_without_a_warning_or_a_library(entry, tmp_path):
    core = entry.build(entry.trials[-1])
    sheet = datasheet.facts(entry, core, "ip", "0", WishboneWrapper(core))
    for name, text in driver.files(sheet).items():
        (tmp_path / name).write_text(text)
    subprocess.check_call(["gcc", *STRICT, "-O2", "-ffreestanding", "-c", "ip.c"], cwd=tmp_path)
    assert subprocess.check_output(["nm", "--undefined-only", "ip.o"], cwd=tmp_path) == b""


def test_a_fields_name_and_text_stay_text(tmp_path):
    entry = find("components", "census")
    core = entry.build({"size": 70})
    sheet = datasheet.facts(entry, core, "ip", "0", WishboneWrapper(core))
    sheet["summary"] = "a\n#error summary \\"
    sheet["input"]["fields"][0] |= {"name": "int", "doc": "a\n#error doc @PACK@ ??/"}
    sheet["output"]["fields"][0] |= {"name": "1 a-b", "doc": "*/ \\"}
    for name, text in driver.files(sheet).items():
        (tmp_path / name).write_text(text)
    subprocess.check_call(["gcc", *STRICT, "-fsyntax-only", "ip.c"], cwd=tmp_path)
    subprocess.check_call(["g++", "-Werror", "-fsyntax-only", "-xc++", "ip.h"], cwd=tmp_path)


def test_packets_longer_than_the_queues(ip):
    assert ip.solve(PATH, SIZE) == (Status.OK, [0] * SIZE)


def test_the_cores_status_comes_through(ip):
    assert ip.solve([SIZE], SIZE)[0] == Status.RANGE


def test_an_answer_that_does_not_fit_is_measured_and_not_written(ip):
    answer = (ip.out_beat * 8)(*[(7,)] * 8)
    assert ip.call("solve", ip.problem([0]), 1, answer, 5) == ERR_CAPACITY
    assert (ip.device.beats, [beat.label for beat in answer]) == (SIZE, [0, 1, 2, 3, 4, 7, 7, 7])


def test_no_beats_are_refused(ip):
    assert ip.solve([], SIZE)[0] == ip.call("poll") == ERR_ARGUMENT


@pytest.mark.usefixtures("icarus")
def test_a_value_too_large_for_its_field_is_refused(tmp_path):
    with bundle(tmp_path, "components", "census", size=3) as ip:
        rows = ip.problem([0, 4, 2])
        rows[2].row = 8
        assert ip.call("solve", rows, 3, None, 0) == ERR_ARGUMENT
        assert ip.solve([0, 4, 2], 3) == (Status.OK, [0, 1, 1])
        assert ip.solve([0, 4], 3)[0] == Status.SHORT


def test_a_lost_last_word_ends_in_a_timeout(ip):
    last_in, before = 0x20, ip.device.timeout
    ip.access = lambda *what: 0 if what[:2] == (1, last_in) else ip.on_the_bus(*what)
    ip.device.timeout = 50
    assert ip.solve([0, 0], SIZE)[0] == ERR_TIMEOUT
    ip.device.timeout = before


@pytest.mark.parametrize("word", [0, 0xFFFF_FFFF])
def test_a_dead_bus_is_an_error(ip, word):
    ip.access = lambda *_: word
    assert ip.solve(PATH, SIZE)[0] == ERR_BUS
    assert ip.call("init", None) == ERR_ID


def test_polling_only_on_interrupts(ip):
    problem, answer = ip.problem(PATH), (ip.out_beat * SIZE)()
    status = ip.call("begin", problem, len(PATH), answer, SIZE)
    ip.call("interrupt")
    quiet = 0
    while status == PENDING and quiet < 10_000:
        ip.on_the_bus(0, 0, 0)  # time passes
        status, quiet = (ip.call("poll"), quiet) if ip.irq else (status, quiet + 1)
    assert (status, ip.beats(answer)) == (Status.OK, [0] * SIZE)
    ip.on_the_bus(0, 0, 0)
    assert not ip.irq


def test_the_example_in_the_docs_compiles(tmp_path):
    entry = find("components", "union-find")
    core = entry.build({"size": 100})
    header = driver.files(datasheet.facts(entry, core, "cc", "0", WishboneWrapper(core)))["cc.h"]
    (tmp_path / "cc.h").write_text(header)
    [code] = re.findall(r"```c\n(.*?)```", (ROOT / "docs/buses.md").read_text(), re.DOTALL)
    (tmp_path / "example.c").write_text(code)
    subprocess.check_call(["gcc", *STRICT, "-fsyntax-only", "example.c"], cwd=tmp_path)
