"""The array's language: what is easy to get wrong, what it refuses, and when rows overlap."""

import pytest
from amaranth import Cat, Signal, signed

from graphgate_rtl.packets import Field, PacketFormat
from graphgate_rtl.pram import ArrayCore
from graphgate_rtl.status import Status
from graphgate_sim.design import Design
from graphgate_sim.simulate import simulate

SHUFFLED = [5, 2, 7, 0, 3, 6, 1, 4]


class Small(ArrayCore):
    """Takes the column `x` of a table, runs `body`, and answers with the column `y`."""

    def __init__(self, body, lanes=2, size=8):
        self.check(size=size, lanes=lanes)
        self.body = body
        beat = PacketFormat("bytes", (Field("byte", 8, ""),))
        super().__init__(beat, beat)

    def program(self, p):
        table = p.table("table", self.size, x=8, y=8)
        count = self.receive(p, table, lambda beat: {"x": beat.byte, "y": 0})
        self.body(p, table)
        self.send(p, table, count, lambda record: {"byte": record.y})


def play(core, *packets):
    design = Design(core)
    return simulate(design, [design.scenario(packets)], "amaranth")[0]


def answer(body, packet=SHUFFLED, lanes=2):
    [reply] = play(Small(body, lanes, len(packet)), packet)
    assert reply.status == Status.OK
    return reply.beats


@pytest.mark.parametrize("block", ["in_turn", "loop"])
def test_a_record_outlives_its_block(block):
    def body(p, table):
        with p.each(8) as i:
            with table.in_turn(0) if block == "in_turn" else p.loop(most=1):
                mine = table.read(i)
            table.write(i, y=table.read(mine.x).x * 16 + mine.x)

    assert answer(body) == [SHUFFLED[x] * 16 + x for x in SHUFFLED]


def test_a_record_outlives_the_passes_that_its_lane_sits_out():
    def body(p, table):
        with p.each(8) as i:
            passes = p.keep(0, 2)
            with p.loop(most=2) as loop:
                with p.loop(most=1):
                    table.read(0)
                with p.when(passes == 0):
                    mine = table.read(i)
                loop.again(passes == 0)
                p.set(passes, passes + 1)
            table.write(i, y=mine.x)

    assert answer(body) == SHUFFLED


def test_tosses_are_independent_and_keep_their_values():
    def body(p, table):
        with p.each(64) as i:
            first, second = p.toss(), p.toss()
            early = p.keep(first)
            table.write(i, y=Cat(first, second, early ^ first) + table.read(i).x)

    assert set(answer(body, [0] * 64)) == {0, 1, 2, 3}


def test_more_tosses_than_a_random_word_has_bits():
    def body(p, table):
        with p.each(32) as i:
            coins = [p.toss() for _ in range(33)]
            table.write(i, y=Cat(coins[0], coins[-1]))

    assert set(answer(body, [0] * 32, lanes=1)) == {0, 1, 2, 3}


def test_signals_of_one_name_stay_apart():
    def body(p, table):
        one, other = Signal(4, name="twin"), Signal(4, name="twin")
        p.set(one, 1)
        p.set(other, 2)
        with p.each(8) as i:
            table.write(i, y=Cat(p.wire(one + 1, 4), p.wire(other + 1, 4)))
        table.write(0, y=one)
        table.write(1, y=other)

    assert answer(body) == [1, 2, *[0x32] * 6]


def test_a_condition_holds_if_any_bit_is_set():
    def body(p, table):
        left = p.keep(4, 3)
        with p.loop(most=2) as loop, p.when(left):
            p.set(left, left - 2)
            loop.again(left)
        with p.when(1):
            p.fail(Status.RANGE, table.read(0).x)
        table.write(0, y=left)

    good, bad = play(Small(body), [0], [2])
    assert (good.status, good.beats, bad.status) == (Status.OK, [0], Status.RANGE)


def test_a_member_of_a_variable_can_be_set():
    def body(p, table):
        own, common = (make("pair", {"low": 2, "high": 2}) for make in (p.register, p.shared))
        for pair in (own, common):
            p.set(pair.low, 1)
            p.set(pair.high, pair.low + 1)
        table.write(0, y=Cat(own, common))

    assert answer(body, [0, 0]) == [0b1001_1001, 0]


def test_a_count_that_is_set_in_the_last_state_of_a_row():
    def body(p, table):
        count = p.shared("count", 4)
        p.set(count, 1)
        with p.each(count, most=8) as i:
            table.write(i, y=1)
            p.set(count, 3)

    assert answer(body, lanes=1) == [1, 1, 1, 0, 0, 0, 0, 0]


def test_the_count_of_send_may_come_from_a_record():
    class Counted(Small):
        def program(self, p):
            table = p.table("table", 8, x=8)
            self.receive(p, table, lambda beat: {"x": beat.byte})
            self.send(p, table, table.read(0).x, lambda record: {"byte": record.x})

    assert play(Counted(None), SHUFFLED)[0].beats == SHUFFLED[:5]


@pytest.mark.parametrize("lanes", [1, 3, 4])
def test_lower_takes_the_least_over_all_rows(lanes):
    def body(p, table):
        least = p.table("least", 1, value=signed(8))
        least.write(0, value=127)
        with p.each(8) as i:
            least.lower(0, value=table.read(i).x)
        table.write(0, y=least.read(0).value)

    assert answer(body, [9, 255, 250, 0, 3, 251, 1, 4], lanes)[0] == 250


def test_a_failure_in_a_conflict_does_not_reach_the_next_packet():
    def body(p, table):
        x = table.read(0).x
        p.fail(Status.RANGE, x == 1)
        table.write(p.keep(9 * p.number + (x & 0), 6), y=7)  # all in bank 0

    bad, good = play(Small(body, lanes=8, size=64), [1], [0] * 10)
    assert bad.status == Status.RANGE
    assert good.beats == [7, *[0] * 8, 7]


def test_of_rows_that_overlap_the_earlier_fails_first():
    def body(p, table):
        with p.each(8) as i:
            p.fail(Status.RANGE, i == 1)
            p.fail(Status.CYCLE, table.read(i).x == 5)

    assert play(Small(body, lanes=1), SHUFFLED)[0].status == Status.CYCLE


def cycles_per_row(row, lanes, **how):
    """All the lanes point at one record, so no bank has a conflict."""

    def body(p, table, count):
        with p.each(count, **how) as i:
            row(table, i)

    few, many = (
        play(Small(lambda p, table, k=rows: body(p, table, k * lanes), lanes, 16), [0] * 16)[0]
        for rows in (3, 4)
    )
    return many.compute_cycles - few.compute_cycles


def copy(table, i):
    table.write(i, y=table.read(i).x)


def gather(table, i):
    table.write(i, y=table.read(table.read(i).x).x)


def jump(table, i):
    table.write(i, x=table.read(table.read(i).x).x)


@pytest.mark.parametrize(
    ("row", "how", "cycles"),
    [(copy, {}, 1), (gather, {}, 2), (jump, {}, 4), (jump, {"stale": True}, 2)],
)
def test_rows_overlap_as_far_as_the_program_allows(row, how, cycles):
    assert cycles_per_row(row, 2, **how) == cycles


def only_lane_one_writes(p, table):
    if p.number == 1:
        table.write(0, y=1)


def lanes_write_different_columns(p, table):
    table.write(0, **{"xy"[p.number]: 1})


def only_lane_one_loops(p, table):
    for _ in range(p.number * 2):
        with p.loop(most=1):
            pass


def lanes_share_a_register(p, table, registers=[]):  # noqa: B006
    registers.append(p.keep(1))
    table.write(0, y=registers[-1 - p.number])


def least_of_many_rows(p, table):
    with p.each(8) as i:
        table.write_least(0, y=table.read(i).x)


def least_beside_a_lower(p, table):
    with p.each(8) as i:
        table.lower(0, x=i)
        table.write_least(0, y=i)


def again_after_its_loop(p, table):
    with p.loop(most=2) as loop:
        pass
    loop.again()


def index_after_its_each(p, table):
    with p.each(8) as i:
        pass
    table.write(i, y=1)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (only_lane_one_writes, r"lane 1 has `table.write\(y\)` at test_language.py:\d+.*p.when"),
        (lanes_write_different_columns, r"write\(x\)` at .* lane 1 has `table.write\(y\)`"),
        (only_lane_one_loops, "Every lane must say the same"),
        (lanes_share_a_register, "lane 1 uses a value of lane 0"),
        (least_of_many_rows, r"would change with `lanes`.*table.lower\(i, y=x\)"),
        (least_beside_a_lower, r"table.lower\(i, y=x\)"),
        (again_after_its_loop, "must stand inside its loop"),
        (index_after_its_each, "is used after its end"),
        (lambda p, table: p.set(table.read(0).x, 1), "Use `table.write`"),
        (lambda p, table: p.set(p.wire(p.rounds + 1), 1), "takes a register or a shared"),
        (lambda p, table: p.table("table", 8, z=1), "two different tables"),
        (lambda p, table: p.table("other", 8, peers=1), "rename that column"),
        (lambda p, table: [p.operand("a", 3), p.operand("a", 4)], "two operands"),
        (lambda p, table: p.take_number(p.keep(0, 3)), "a counter from `p.shared`"),
        (lambda p, table: p.each(p.rounds).__enter__(), "give its limit as `most`"),
        (lambda p, table: p.each(8, most=4).__enter__(), "`most` cannot be 4"),
        (lambda p, table: p.fail(Status.OK), "other than OK"),
    ],
)
def test_programs_that_are_refused(body, message):
    with pytest.raises(ValueError, match=message):
        Small(body).cycle_bound(1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("a late receive", "`receive` must come first"),
        ("a slow record", "must fit one state"),
        ("no send", "one `receive` and one `send`"),
        ("a statement in the beat", "make no statement"),
        ("a statement after send", "comes last"),
        ("an empty answer", "a count from 1 to 8, not 0"),
    ],
)
def test_programs_that_begin_or_end_wrongly(mistake, message):
    class Mistaken(Small):
        def program(self, p):
            def kept(value, when):
                return p.keep(value) if mistake == when else value

            table = p.table("table", 8, x=8)
            kept(1, "a late receive")
            self.receive(p, table, lambda beat: {"x": kept(beat.byte, "a slow record")})
            if mistake != "no send":
                count = 0 if mistake == "an empty answer" else 8
                self.send(p, table, count, lambda r: {"byte": kept(r.x, "a statement in the beat")})
            kept(1, "a statement after send")

    with pytest.raises(ValueError, match=message):
        Mistaken(None).cycle_bound(1)
