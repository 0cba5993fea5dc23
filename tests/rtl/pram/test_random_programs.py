"""Random programs give the same answers, for the same work, as in a plain interpreter."""

import random

import pytest
from amaranth import Const, Value

from array_programs import (
    ANSWER,
    BITS,
    LENGTH,
    OPERATORS,
    REGISTERS,
    SHARED,
    TABLES,
    Interpreter,
    Writer,
)
from graphgate.running.traces import trace_of, work_of
from graphgate_rtl.packets import Field, PacketFormat
from graphgate_rtl.pram import ArrayCore
from graphgate_rtl.pram.observed import Observed
from graphgate_rtl.status import Status
from graphgate_sim.design import Design
from graphgate_sim.simulate import simulate


class Translator:
    """Says a program to one lane, in the array's language."""

    def __init__(self, p, tables, variables):
        self.p, self.tables, self.names, self.index = p, tables, variables, None

    def value(self, expression):
        match expression:
            case int():
                return Const(expression, BITS)
            case ("index",):
                return self.index
            case ("lane",):
                return Const(self.p.number, BITS)
            case ("variable", name):
                return self.names[name]
            case ("field", name, column):
                return self.names[name][column]
            case ("wire", inner):
                return self.p.wire(self.value(inner))
            case (sign, a, b):
                return (OPERATORS[sign](self.value(a), self.value(b)) | Const(0, BITS))[:BITS]

    def say(self, block):
        for statement in block:
            self.statement(statement)

    def statement(self, statement):
        p, value, tables, names = self.p, self.value, self.tables, self.names
        match statement:
            case ("read", name, table, index):
                names[name] = tables[table].read(value(index))
            case ("write", table, index, columns):
                tables[table].write(value(index), **{c: value(v) for c, v in columns.items()})
            case ("lower", table, index, column, offer):
                tables[table].lower(value(index), **{column: value(offer)})
            case ("set", name, new):
                p.set(names[name], value(new))
            case ("keep", name, new):
                names[name] = p.keep(value(new))
            case ("number", name, counter):
                names[name] = p.take_number(names[counter])
            case ("fail", status, condition):
                p.fail(Status(status), value(condition))
            case ("when" | "when_any" as kind, condition, body):
                with getattr(p, kind)(value(condition)):
                    self.say(body)
            case ("loop", repeats, body):
                left = p.keep(value(repeats) + 1)
                with p.loop(most=3) as loop, p.when(left):
                    self.say(body)
                    p.set(left, left - 1)
                    loop.again(left)
            case ("in_turn", table, index, body):
                with tables[table].in_turn(value(index)):
                    self.say(body)
            case ("each", count, body, falling):
                count = count if isinstance(count, int) else value(count)
                most = count if isinstance(count, int) else LENGTH
                with p.each(count, most=most, falling=falling) as self.index:
                    self.say(body)


class Programmed(ArrayCore):
    """The last beat's `s0` is the `count` of the sweeps whose length the program does not fix."""

    def __init__(self, statements, lanes):
        self.check(size=LENGTH, lanes=lanes)
        self.statements = statements
        beat = PacketFormat("records", tuple(Field(name, BITS, "") for name in ANSWER))
        super().__init__(beat, beat)

    def program(self, p):
        layouts = {**TABLES, "given": ANSWER, "answer": ANSWER}
        tables = {t: p.table(t, LENGTH, **dict.fromkeys(c, BITS)) for t, c in layouts.items()}
        variables = {name: p.register(name, BITS) for name in REGISTERS}
        variables |= {name: p.shared(name, BITS) for name in (*SHARED, "count")}

        def fields(record):
            return {name: Value.cast(record[name]) for name in ANSWER}

        def first(beat):
            p.set(variables["count"], beat.s0)
            return fields(beat)

        self.receive(p, tables["given"], first)
        Translator(p, tables, variables).say(self.statements)
        self.send(p, tables["answer"], LENGTH, fields)


def compare(seed, lanes, simulator):
    rng = random.Random(seed)
    statements = Writer(rng).program()
    core = Programmed(statements, lanes)
    # Few different values make the lanes meet at one record, and many make them meet at one bank.
    inputs = [
        [{name: rng.randrange(values) for name in ANSWER} for _ in range(LENGTH)]
        for values in (LENGTH, 3, LENGTH, LENGTH)
    ]
    packets = [[core.input_format.pack(**record) for record in given] for given in inputs]
    watched = Observed(core, logged=True)
    design = Design(watched, probes=True)
    [replies] = simulate(design, [design.scenario(packets)], simulator)
    for given, reply in zip(inputs, replies, strict=True):
        interpreter = Interpreter(lanes, given, given[-1]["s0"])
        status, records = interpreter.answer(statements)
        assert reply.status == status
        assert reply.cycles <= core.cycle_bound(LENGTH)
        if records:
            get = core.output_format.get
            assert [{name: get(beat, name) for name in ANSWER} for beat in reply.beats] == records
            # The packet is written as it comes, and the answer is read as it leaves.
            work = work_of(watched, reply.counters)
            assert work["reads"] == interpreter.reads + LENGTH
            assert work["writes"] == interpreter.writes + LENGTH
            assert sum(work["phases"].values()) == reply.cycles
            assert work["stalls"] == 0 or lanes > 1
            traced = trace_of(watched, reply).end
            assert traced.keys() == interpreter.tables.keys()
            for name, columns in traced.items():  # a column that is never read has no memory
                table = interpreter.tables[name]
                assert columns == {c: [record[c] for record in table] for c in columns} != {}


@pytest.mark.parametrize(("seed", "lanes"), list(enumerate([1, 1, 2, 2, 2, 3, 3, 4])))
def test_a_random_program(seed, lanes):
    compare(seed, lanes, "amaranth")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 160))
def test_more_random_programs_as_verilog(seed):
    compare(seed, (1, 2, 3, 4, 5, 8)[seed % 6], "icarus")
