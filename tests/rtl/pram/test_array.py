"""The array itself, through small programs of its language."""

import random

import pytest

from graphgate_rtl.packets import Field, PacketFormat
from graphgate_rtl.params import ParameterError
from graphgate_rtl.pram import ArrayCore
from graphgate_rtl.pram.programs.ranking import Wyllie
from graphgate_sim.design import Design
from graphgate_sim.simulate import simulate


class Buckets(ArrayCore):
    """For each key: its least value, its first value, and how many beats have it."""

    def __init__(self, *, size, lanes):
        self.check(size=size, lanes=lanes)
        beat = PacketFormat("items", (Field("key", 3, ""), Field("value", 8, "")))
        names = ("least", "winner", "count")
        super().__init__(beat, PacketFormat("8 buckets", tuple(Field(n, 8, "") for n in names)))

    def program(self, p):
        items = p.table("items", self.size, key=3, value=8)
        buckets = p.table("buckets", 8, least=8, winner=8, count=8)
        count = self.receive(p, items, lambda beat: {"key": beat.key, "value": beat.value})
        with p.each(8) as key:
            buckets.write(key, least=255, winner=0, count=0)
        with p.each(count, most=self.size) as i:
            item = items.read(i)
            with p.when(item.value < buckets.read(item.key).least):
                buckets.write_least(item.key, least=item.value)
            buckets.write(item.key, winner=item.value)
            with buckets.in_turn(item.key):
                buckets.write(item.key, count=buckets.read(item.key).count + 1)
        self.send(p, buckets, 8, lambda b: {name: b[name] for name in ("least", "winner", "count")})


class Gather(ArrayCore):
    """Each lane makes one read, at the address in its beat."""

    def __init__(self):
        self.check(size=16, lanes=4)
        beat = PacketFormat("addresses", (Field("at", 4, ""),))
        super().__init__(beat, beat)

    def program(self, p):
        table = p.table("table", 16, at=4)
        self.receive(p, table, lambda beat: {"at": beat.at})
        with p.each(4) as i:
            table.write(i, at=table.read(table.read(i).at).at)
        self.send(p, table, 4, lambda record: {"at": record.at})


def play(core, packets):
    design = Design(core)
    return simulate(design, [design.scenario(packets)], "amaranth")[0]


@pytest.mark.parametrize("lanes", [1, 3, 4])
def test_concurrent_writes(lanes):
    core, rng = Buckets(size=11, lanes=lanes), random.Random(lanes)
    inputs = [[(rng.randrange(keys), rng.randrange(255)) for _ in range(11)] for keys in (1, 3, 8)]
    packets = [[core.input_format.pack(key=k, value=v) for k, v in items] for items in inputs]
    for items, reply in zip(inputs, play(core, packets), strict=True):
        for key, beat in enumerate(reply.beats):
            mine = [(i, value) for i, (k, value) in enumerate(items) if k == key]
            last_row = [value for i, value in mine if i // lanes == mine[-1][0] // lanes]
            assert beat == core.output_format.pack(
                least=min((value for _, value in mine), default=255),
                winner=last_row[0] if mine else 0,
                count=len(mine),
            )


def test_each_further_record_of_a_bank_costs_a_cycle():
    # With four banks, the addresses 0, 5, 10 and 15 all lie in bank 0.
    patterns = {(4, 5, 6, 7): 0, (9, 9, 9, 9): 0, (5, 10, 6, 7): 1, (5, 5, 10, 10): 1}
    patterns |= {(0, 4, 8, 12): 0, (0, 5, 10, 15): 3}
    packets = [[*pattern, *range(11, -1, -1)] for pattern in patterns]
    replies = play(Gather(), packets)
    for packet, reply, stalls in zip(packets, replies, patterns.values(), strict=True):
        assert reply.beats == [packet[at] for at in packet[:4]]
        assert reply.compute_cycles == replies[0].compute_cycles + stalls


def test_many_lanes_need_a_small_size():
    assert Wyllie(size=64, lanes=64).lanes == 64
    with pytest.raises(ParameterError, match="at most 16 where size is above 64, not 17"):
        Wyllie(size=65, lanes=17)


def test_sweeps_do_not_nest():
    class Nested(Gather):
        def program(self, p):
            with p.each(4), p.each(4):
                pass

    with pytest.raises(ValueError, match="inside another"):
        Nested().cycle_bound(1)
