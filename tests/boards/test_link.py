"""From the command line, through a pseudo-terminal, to the board top's UART pins."""

import json
import lzma
import random
import subprocess
import sys
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest
import serial
from scipy import ndimage

import graphgate
from graphgate.catalogue import ENTRIES
from graphgate.running import ports
from graphgate.running.ports import attach
from graphgate_boards import link, protocol
from graphgate_boards.errors import BoardError
from graphgate_boards.gateware.uart import MIN_DIVISOR
from graphgate_rtl.status import Status
from graphgate_sim.simulators import serial_bridge
from harness import ROOT, cli, solve
from wire import Spoiler, SpoiltBridge, relay

ISLANDS = ROOT / "examples/islands.txt"


@pytest.fixture(scope="module")
def port(verilator):
    command = "virtual-board components --arch union-find --size 300"
    with subprocess.Popen(
        [sys.executable, "-m", "graphgate", *command.split()], stdout=subprocess.PIPE, text=True
    ) as board:
        yield board.stdout.readline().strip()
        board.terminate()
    assert board.returncode == 0


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A graph whose packet and answer both take several frames, and its count of components."""
    graph, path = nx.gnm_random_graph(300, 280, seed=1), tmp_path_factory.mktemp("g") / "a.s6"
    nx.write_sparse6(graph, path)
    return path, nx.number_connected_components(graph)


@pytest.fixture(scope="module")
def top(verilator):
    return ports.virtual_top("components", "union-find", {"size": 300})


@pytest.fixture
def unused_port(top):
    """For tests that read raw bytes: a shared board may yet answer an earlier test's retry."""
    with serial_bridge.serve(top, divisor=MIN_DIVISOR, asleep=2112) as board:
        yield board.path


def assert_answers(capsys, port, large):
    status, out, err = cli(capsys, "run", "components", large[0], "--port", port, "--json")
    assert status == 0, err
    assert len(json.loads(out)["result"]["components"]) == large[1]
    return json.loads(out)


def test_a_board_needs_no_options_and_counts_the_cycles_of_a_simulation(capsys, port, large):
    simulated = graphgate.run("components", large[0], arch="union-find", size=300, sim="icarus")
    assert assert_answers(capsys, port, large) == {**simulated.to_json(), "backend": "board"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["min-forest", ISLANDS], "has components union-find, and cannot answer min-forest"),
        (["components", ISLANDS, "--arch", "divide"], "union-find, not --arch divide"),
        (["components", ISLANDS, "--size", 64], "with --size 300, not 64"),
        (["components", ISLANDS, "--sim", "icarus"], "cannot go with --port"),
    ],
)
def test_a_mismatch_is_refused_by_name(capsys, port, words, message):
    status, out, err = cli(capsys, "run", *words, "--port", port)
    assert (status, out) == (2, "")
    assert message in err


def test_a_graph_too_large_for_the_board_is_refused(port):
    with pytest.raises(graphgate.InputError, match=r"needs --size 301.* with --size 300"):
        graphgate.run("components", nx.path_graph(301), port=port)


@pytest.mark.parametrize("fault", ["drop", "flip"])
@pytest.mark.parametrize("direction", ["to_board", "to_host"])
def test_dropped_and_flipped_bytes_cost_only_retries(capsys, port, large, fault, direction):
    spoiler = Spoiler(**{fault: {3, *random.Random(1).sample(range(3000), 8)}})
    with relay(port, **{direction: spoiler}) as noisy:
        assert_answers(capsys, noisy, large)
    assert spoiler.hits >= 3


def test_a_lost_reply_is_repeated_and_its_request_not_done_twice(capsys, port, large):
    with relay(port, to_host=(spoiler := Spoiler(drop=range(400, 640)))) as noisy:
        assert_answers(capsys, noisy, large)
    assert spoiler.hits == 240


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"to_board": Spoiler(drop=range(10**9))}, "no reply from"),
        ({"to_board": Spoiler(drop=range(400, 10**9))}, "no reply from"),
        ({"to_host": Spoiler(flip=range(300, 10**9, 3))}, "frames arrive damaged"),
    ],
    ids=["silent", "cut in mid-packet", "garbled"],
)
def test_a_dead_line_fails_clearly_and_the_board_goes_on(
    capsys, top, large, monkeypatch, fault, message
):
    """In simulated time, or a board that is slow to get the processor would pass for silent."""
    monkeypatch.setattr(link, "GREETING_WAITS", (0.2, 0.2))
    monkeypatch.setattr(link, "WAITS", (0.3, 0.3))
    monkeypatch.setattr(link, "DAMAGED_TRIES", 5)
    baud = protocol.DEFAULT_BAUD
    with serial_bridge.bridged(top, hz=MIN_DIVISOR * baud, baud=baud, delay=0.001) as bridge:
        lines = iter([SpoiltBridge(bridge, **fault), bridge])
        monkeypatch.setattr(
            ports, "connect", lambda *_: nullcontext(link.Link(next(lines), bridge.clock))
        )
        status, out, err = cli(capsys, "run", "components", large[0], "--port", "dead")
        assert (status, out) == (1, "")
        assert message in err
        assert_answers(capsys, "mended", large)


def test_noise_and_overlong_frames_do_not_upset_the_board(capsys, unused_port, large):
    with serial.Serial(unused_port, timeout=60) as raw:
        raw.write(protocol.frame(bytes([1, 0]) + b"x" * (protocol.PAYLOAD + 1)))
        assert raw.read(3) == b"\0\1\0"
        raw.write(random.Random(0).randbytes(2000))
    assert_answers(capsys, unused_port, large)


def test_a_status_and_a_hang_come_through(port):
    with link.connect(port, protocol.DEFAULT_BAUD) as board:
        assert board.exchange([300], 10**6).status == Status.RANGE
        assert board.exchange([0x0002_0001], 10**6).beats[:4] == [0, 1, 1, 3]
        with pytest.raises(BoardError, match="hung: no answer in 9 cycles"):
            board.exchange([0], 9)
    with link.connect(port, protocol.DEFAULT_BAUD) as board:
        assert board.exchange([0x0002_0001], 10**6).beats[:4] == [0, 1, 1, 3]


def test_the_bytes_on_the_wire(unused_port):
    """Boards in the field keep this protocol, so these bytes must never change."""
    hello = bytes.fromhex("00 07 05 01 2c d6 a9 4b 00")
    assert protocol.frame(bytes([5, protocol.HELLO])) == hello
    with serial.Serial(unused_port, timeout=60) as raw:

        def reply():
            return protocol.unframe((raw.read(1) + raw.read_until(b"\0")).strip(b"\0"))

        raw.write(hello)
        body = reply()
        raw.write(protocol.frame(bytes([6, 4, 1, 0])) + protocol.frame(bytes([7, 6, 2, 0])))
        first, *others = (reply() for _ in range(4))
        raw.write(protocol.frame(bytes([7, 4])) + protocol.frame(bytes([9, 4])))
        assert raw.read(3) == b"\0\1\0"
    assert first == bytes([6, 6, 0])
    assert [each[-3:] for each in others] == [bytes([7, 4, 1]), bytes([7, 4, 2]), bytes([7, 7, 3])]
    assert others[0][:8] == bytes([0, 0, 1, 0, 1, 0, 3, 0])
    assert body[-3:] == bytes([5, 1, 0])
    about = json.loads(body[:-3])
    assert about | {"patience": 0, "clock_hz": 0} == {
        "protocol": 2,
        "problem": "components",
        "arch": "union-find",
        "board": "virtual",
        "clock_hz": 0,
        "params": {"size": 300},
        "in_bytes": 4,
        "out_bytes": 2,
        "counters": [],
        "patience": 0,
        "slots": 2,
    }


def test_a_board_flashed_with_protocol_1_keeps_working(capsys, verilator, large):
    released = lzma.decompress((ROOT / "tests/boards/released/protocol_1.v.xz").read_bytes())
    with serial_bridge.serve(released.decode(), divisor=4, asleep=2112) as board:
        with link.connect(board.path, protocol.DEFAULT_BAUD) as greeted:
            assert greeted.about["protocol"] == 1
        assert_answers(capsys, board.path, large)
        with relay(board.path, to_host=Spoiler(flip={400}), to_board=Spoiler(drop={90})) as noisy:
            assert_answers(capsys, noisy, large)


def test_a_later_protocol_is_refused(port, monkeypatch):
    monkeypatch.setattr(link, "KNOWN_VERSIONS", (1,))
    with pytest.raises(graphgate.ToolError, match="speaks link protocol 2"):
        graphgate.run("components", ISLANDS, port=port)


def test_the_bridge_is_asked_for_low_latency(port, monkeypatch):
    asked = []
    monkeypatch.setattr(serial.Serial, "set_low_latency_mode", lambda _, low: asked.append(low))
    with link.connect(port, protocol.DEFAULT_BAUD):
        assert asked == [True]


def test_a_missing_port(capsys, tmp_path):
    status, _, err = cli(capsys, "run", "components", ISLANDS, "--port", tmp_path / "tty")
    assert status == 1
    assert "cannot open" in err and "No such file" in err


@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize(
    "entry",
    [pytest.param(e, id=e.title, marks=[pytest.mark.slow] * (e.arch != "wyllie")) for e in ENTRIES],
)
def test_every_core_runs_on_a_board_as_in_a_simulation(entry):
    name, params = entry.problem.name, entry.trials[0]
    core = entry.build(params)
    _, instance = next(entry.problem.cases(core, random.Random(0)))
    _, simulated = solve(name, entry.arch, params, [instance] * 2)
    with graphgate.virtual_board(name, entry.arch, **params) as t, attach(t.path) as board:
        replies = board.backend.exchange([entry.feed.pack(core, instance)] * 2)
    facts = [(r.beats, r.cycles, r.compute_cycles, r.counters) for r in replies + simulated]
    assert facts[:2] == facts[2:]


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_blobs_leave_the_board_while_their_image_still_arrives():
    """Both the image and its blobs take several frames of the link."""
    images = [np.random.default_rng(0).random((40, 61)) < share for share in (0.2, 0, 0.6)]
    with graphgate.virtual_board("blobs", "runs", size=64, height=64, pixels=8) as board:
        runs = graphgate.run_batch("blobs", images, port=board.path)
        with pytest.raises(graphgate.InputError, match="65 rows, more than --height 64"):
            graphgate.run("blobs", np.zeros((65, 9)), port=board.path)
    counts = [ndimage.label(image, np.ones((3, 3)))[1] for image in images]
    assert [len(run.result.blobs) for run in runs] == counts
    assert runs[0].compute_cycles < 0


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_a_grey_blob_core_gives_the_same_on_a_board():
    """The board says its depth and its moments, so `run` needs neither."""
    images = list(np.random.default_rng(0).integers(0, 1024, (3, 9, 21), dtype=np.uint16))
    params = {"size": 24, "height": 9, "pixels": 2, "depth": 10, "moments": 2, "copies": 2}
    simulated = graphgate.run_batch("blobs", images, threshold=700, **params)
    with graphgate.virtual_board("blobs", "runs", **params) as board:
        runs = graphgate.run_batch("blobs", images, threshold=700, port=board.path)
    assert [run.result for run in runs] == [run.result for run in simulated]
    assert "weighted_covariance" in runs[0].to_json()["result"]["blobs"][0]
