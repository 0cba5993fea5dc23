"""The link at 3 Mbaud through a bridge that holds every reply for 16 ms, in simulated time."""

import random
from contextlib import contextmanager
from functools import cache

import pytest
from amaranth import Module

import graphgate
from graphgate_boards.gateware.top import BoardTop
from graphgate_boards.link import Link
from graphgate_rtl.export.verilog import Port, convert
from graphgate_sim.models.components import component_labels
from graphgate_sim.simulators import serial_bridge
from wire import Spoiler

pytestmark = pytest.mark.usefixtures("verilator")
BAUD, DELAY, BOUND = 3_000_000, 0.016, 10**7
ICEBREAKER = {"hz": 12_000_000, "slots": 2, "size": 4096}
ULX3S = {"hz": 25_000_000, "slots": 8, "size": 16384}


@cache
def verilog(hz, slots, size):
    m, core = Module(), graphgate.core("components", "union-find", size=size)
    m.submodules.top = top = BoardTop(
        core, {}, clock_hz=hz, divisor=hz / BAUD, patience=hz // 20, slots=slots
    )
    return convert(m, "dut", [Port("rx", True, top.rx, ""), Port("tx", False, top.tx, "")])


@contextmanager
def linked(board):
    with serial_bridge.bridged(verilog(**board), hz=board["hz"], baud=BAUD, delay=DELAY) as bridge:
        yield Link(bridge, bridge.clock)


def graph(size, count, seed=0):
    """Its packet and its labels."""
    rng = random.Random(seed)
    edges = [(rng.randrange(size), rng.randrange(size)) for _ in range(count)]
    return [v << 16 | u for u, v in edges], component_labels(size, edges)


@pytest.mark.parametrize(
    "board", [ICEBREAKER, pytest.param(ULX3S, marks=pytest.mark.slow)], ids=str
)
def test_it_carries_four_fifths_of_the_lines_rate(board):
    packet, labels = graph(board["size"], 8000)
    with linked(board) as link:
        began = link.port.clock()
        assert link.exchange(packet, BOUND).beats == labels
        seconds = link.port.clock() - began
    share = (4 * len(packet) + 2 * len(labels)) / (seconds * BAUD / 10)
    print(f"{share:.1%} of the line's rate")
    assert link.retries == 0 and 0.8 < share < 1


def test_packets_do_not_wait_for_the_answers_before_them():
    graphs = [graph(4096, count, count) for count in (1, 60, 7, 30)]
    packets = [packet for packet, _ in graphs]
    with linked(ICEBREAKER) as link:
        began = link.port.clock()
        apart = [link.exchange(packet, BOUND) for packet in packets]
        between = link.port.clock()
        together = link.exchange_all(packets, [BOUND] * len(packets))
        saved = (between - began) - (link.port.clock() - between)
    assert [answer.beats for answer in apart + together] == [labels for _, labels in graphs] * 2
    assert (link.retries, round(saved / DELAY)) == (0, len(packets) - 1)


@pytest.mark.parametrize("fault", ["drop", "flip"])
def test_a_lost_request_costs_one_window_and_no_second_try(fault):
    packet, labels = graph(4096, 4000)
    with linked(ICEBREAKER) as link:
        spoiler, write, began = Spoiler(**{fault: {2000}}), link.port.write, link.port.clock()
        link.port.write = lambda data: write(spoiler(data))
        assert link.exchange(packet, BOUND).beats == labels
        assert (spoiler.hits, link.retries, link.port.clock() - began < 0.15) == (1, 1, True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_noise_in_both_directions_never_changes_an_answer(seed):
    rng, graphs = random.Random(seed), [graph(4096, count, seed) for count in (900, 5, 200)]
    up, down = (
        Spoiler(set(rng.sample(range(n), 2)), set(rng.sample(range(n), 2))) for n in (6000, 25000)
    )
    with linked(ICEBREAKER) as link:
        write, read = link.port.write, link.port.read
        link.port.write, link.port.read = lambda data: write(up(data)), lambda n: down(read(n))
        answers = link.exchange_all([packet for packet, _ in graphs], [BOUND] * 3)
    assert [answer.beats for answer in answers] == [labels for _, labels in graphs]
    assert link.retries > 0
