"""The machine under `banked` and `walkers`: a table in banks, worked on by messages."""

import enum
from dataclasses import dataclass
from typing import Any, ClassVar

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, memory

from ..core import Core
from ..packets import Field, PacketFormat
from ..params import Parameter, ParameterError, bits_for_index
from ..parts import delay, named, union
from ..parts.fan_out import FAN_OUT_DELAY, fan_out
from ..parts.network import BankNetwork
from ..parts.queues import LUT_WORDS, ShortQueue
from ..status import Status
from ..stream import NO_COLLISIONS

BANKS = Parameter("lanes", "the banks, and the items in a beat: a power of two", 2, 64)
#: The `kind` of the messages that a sweep hands to the banks.
SWEEP = 0

# A sweep's message waits while the network is told to leave a gap for it.
_ANNOUNCE = FAN_OUT_DELAY + 1
#: The stages of a bank. A step is worked out in COMPUTE, and takes effect in DECIDE.
FETCH, SETTLE, COMPUTE, DECIDE = 1, 1, 1, 1
# A read misses the writes of so many messages ahead of it.
_UNSEEN = FETCH + SETTLE + COMPUTE + DECIDE
_COLLECT = 2  # from the banks' words to the output queue


class Stage(enum.Enum):
    """The phases that every core has. Its own come between, and are its own enumeration."""

    CLEAR = "clear"
    RECEIVE = "receive"
    SEND = "send"


@dataclass(frozen=True)
class Phase:
    """A register with a bit for each of `order`, of which the present phase's is set."""

    order: tuple[enum.Enum, ...]
    bits: Value

    def among(self, *phases: enum.Enum) -> Value:
        return Cat(self.bits[k] for k, phase in enumerate(self.order) if phase in phases).any()


@dataclass(frozen=True)
class Bank:
    number: int
    #: Its own copy, which changes just as the first row of a sweep reaches it.
    phase: Phase


@dataclass(frozen=True)
class Visit:
    """A message beside its address's word, in the cycle before COMPUTE's registers."""

    bank: Bank
    #: The message a cycle earlier, for decoding.
    coming: Any
    message: Any
    word: Any
    #: Whether the address is past the packet's last, and whether the beat's item was unreadable.
    outside: Value
    stray: Value


@dataclass(frozen=True)
class Step:
    """What a visit does, COMPUTE cycles after it. It counts only if the word was up to date."""

    write: Value
    word: Any
    send: Value
    message: Any
    #: The bits of `BankCore.SIGNS` that it raises.
    signs: Value
    #: Bits for `BankCore.outgoing`, which sees `message` even if it is not sent.
    notes: Value | int = 0


class BankCore(Core):
    """A table with a word for each vertex or cell. Address a is in bank a mod `lanes`.

    A packet goes through phases. Each begins with a *sweep*, which hands every bank a message for
    each of its rows, and ends when no message is left. A message visits one word, may change it,
    and may send one message on. If the word is being written just then, the message goes round
    again, so every visit is atomic.

    A subclass gives the layouts and the methods that raise `NotImplementedError`. A message has
    the address `to` in its lowest bits, and a `kind`.
    """

    #: The phases in order, with the first after a reset at the head.
    PHASES: ClassVar[tuple[enum.Enum, ...]]
    #: What a step can report: a `Status`, which ends the work, or a name for `next_phase` to read.
    SIGNS: ClassVar[tuple[Status | str, ...]]
    #: The cycles that `outgoing` takes.
    OUTGOING_DELAY: ClassVar[int] = 0

    message_layout: data.StructLayout
    word_layout: data.StructLayout
    #: The input's field that states the last address.
    last_field: Field

    def __init__(
        self,
        input_format: PacketFormat,
        output_format: PacketFormat,
        counters: dict[str, int] | None = None,
    ) -> None:
        if self.lanes & (self.lanes - 1):
            raise ParameterError(f"lanes must be a power of two, not {self.lanes}")
        super().__init__(input_format, output_format, counters)

    @property
    def lanes(self) -> int:
        return self.params["lanes"]

    @property
    def bank_bits(self) -> int:
        return self.lanes.bit_length() - 1

    @property
    def rows(self) -> int:
        return -(-self.size // self.lanes)

    @property
    def address_bits(self) -> int:
        return self.bank_bits + bits_for_index(self.rows)

    @property
    def hop_cycles(self) -> int:
        """From one visit of a message to its next, if it meets no other."""
        return _UNSEEN + self.OUTGOING_DELAY + BankNetwork.delay_for(self.lanes)

    def cycles_for(self, visits: int, phases: int) -> int:
        """A bound for so many visits in all, as if only one message were alive at a time."""
        # Going round again takes no longer: the write ahead has paid for that time.
        ending = _ANNOUNCE + self.hop_cycles + BankNetwork.count_delay_for(self.lanes) + 4
        return 2 * visits * self.hop_cycles + phases * (ending + self.rows * self.hop_cycles)

    def swept(self, m: Module, bank: Bank, row: Value, beat: Any) -> tuple[Any, Value]:
        """A sweep's message for `bank`, and whether its item in `beat` is out of all range."""
        raise NotImplementedError

    def step(self, m: Module, visit: Visit) -> Step:
        raise NotImplementedError

    def outgoing(
        self, m: Module, bank: Bank, send: Value, message: Any, notes: Value
    ) -> tuple[Value, Any]:
        """A last look at what a bank sends. The `notes` are 0 for a message that is retried."""
        return send, message

    def answer_of(self, word: Any) -> Value:
        raise NotImplementedError

    def next_phase(self, m: Module, ending: Value, signs: dict[Any, Value]) -> tuple[Value, Value]:
        """Whether the phase that is `ending` begins again, and a status that it found, or 0."""
        return Const(0), Const(0)

    def stride(self) -> Value:
        """The rows from one of this phase's sweep to the next: a power of two."""
        return Const(1)

    def length_status(self, row: Value, last_row: Value, is_last: Value) -> Value:
        """What is wrong with a packet whose beat number `row` `is_last`, or is not; or 0."""
        return Const(0)

    def during(self, *phases: enum.Enum) -> Value:
        return Phase(self.PHASES, self._phase).among(*phases)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._phase = Signal(len(self.PHASES), init=1, name="phase")
        network = BankNetwork(self.lanes, self.message_layout, capacity=LUT_WORDS * self.lanes)
        m.submodules.network = network
        last = Signal(self.address_bits, init=self.rows * self.lanes - 1)
        signs, has_room = Signal(len(self.SIGNS)), Signal()
        row, final, status = self._control(m, network, last, signs, has_room)

        m.d.comb += network.hold.eq(fan_out(m, network.admit, self.lanes, "hold"))
        sweeping = delay(m, network.hold, _ANNOUNCE - FAN_OUT_DELAY, "sweeping", reset=True)
        row = delay(m, row, _ANNOUNCE - 1, "row")
        beat = data.View(
            self.input_format.layout, delay(m, self.i.p.data.as_value(), _ANNOUNCE - 1, "beat")
        )
        limit = delay(m, last, 1, "limit")
        copies = [fan_out(m, bit, self.lanes, "phase_copies") for bit in self._phase]
        answers, raised = [], []
        for k in range(self.lanes):
            m.submodules[f"bank{k}"] = part = Module()
            own = Bank(k, Phase(self.PHASES, Cat(bits[k] for bits in copies)))
            answer, sign = self._bank(part, own, network, sweeping[k], row, beat, limit)
            answers.append(answer)
            raised.append(sign)
        # The signs must have come by the time that the network is seen to be empty.
        groups = [union(raised[k : k + 8]) for k in range(0, self.lanes, 8)]
        early = min(1, network.count_delay)
        m.d.comb += signs.eq(union(delay(m, group, early, "signs", reset=True) for group in groups))
        self._output(m, network.admit & self.during(Stage.SEND), final, status, answers, has_room)

        names = [str(phase.value) for phase in self.PHASES]
        number = union(Mux(bit, 1 + k, 0) for k, bit in enumerate(self._phase))
        self.watch("phase", Mux(network.empty, 0, number), ("idle", *names))
        for bank, port in enumerate(network.arrive):
            self.watch(
                f"bank {bank}", Mux(sweeping[bank], 1, 2 * port.valid), ("idle", "sweep", "message")
            )
        return m

    def _control(
        self, m: Module, network: Any, last: Signal, signs: Value, has_room: Value
    ) -> tuple[Value, Value, Value]:
        """Sweep, wait until the network is empty, and go to the next phase.

        Returns the row that `network.admit` is for, whether it is the final one, and the status.
        """
        i, receiving = self.i, self.during(Stage.RECEIVE)
        row = Signal(self.address_bits - self.bank_bits)
        draining, begun = Signal(), Signal()
        status = Signal(range(max(Status) + 1))
        seen = Signal(len(self.SIGNS))

        def refuse(code: Value) -> None:
            with m.If((code != Status.OK) & (status == Status.OK)):
                m.d.sync += status.eq(code)

        free = named(m, ~draining & network.room, "free")
        next_row = named(m, row + self.stride(), "next_row")
        covered = row | (self.stride() - 1)[: len(row)]  # spares the comparison an adder
        final = named(m, Mux(receiving, i.p.last, covered >= last[self.bank_bits :]), "final")
        m.d.comb += [
            i.ready.eq(receiving & free),
            network.admit.eq(free & Mux(receiving, i.valid, has_room | ~self.during(Stage.SEND))),
        ]
        with m.If(network.admit):
            m.d.sync += [row.eq(Mux(final, 0, next_row)), draining.eq(final)]

        m.d.sync += seen.eq(seen | signs)
        for bit, sign in zip(signs, self.SIGNS, strict=True):
            if isinstance(sign, Status):
                refuse(Mux(bit, sign, Status.OK))

        taken, stated = i.valid & i.ready, i.p.data[self.last_field.name]
        # Where the field can hold nothing larger, linters would warn of a constant comparison.
        too_large = stated > self.size - 1 if self.size < 1 << len(stated) else Const(0)
        with m.If(taken & ~begun):
            m.d.sync += [last.eq(Mux(too_large, 0, stated)), begun.eq(1)]
            refuse(Mux(too_large, Status.FULL, Status.OK))
        beat_number, was_last = (delay(m, value, 1, "judged") for value in (row, i.p.last))
        with m.If(delay(m, taken, 1, "taken", reset=True)):
            refuse(self.length_status(beat_number, last[self.bank_bits :], was_last))

        ending = named(m, draining & network.empty, "ending")
        again, found = self.next_phase(m, ending, dict(zip(self.SIGNS, seen, strict=True)))
        with m.If(ending):
            m.d.sync += [draining.eq(0), seen.eq(0)]
            refuse(found)
            with m.If(self.during(Stage.CLEAR, Stage.SEND)):
                m.d.sync += [self._phase.eq(self._only(Stage.RECEIVE)), begun.eq(0), status.eq(0)]
            with m.Elif(status != Status.OK):
                m.d.sync += self._phase.eq(self._only(Stage.SEND))
            with m.Elif(~again):
                m.d.sync += self._phase.eq(self._phase << 1)
        return row, final, status

    def _only(self, phase: enum.Enum) -> int:
        return 1 << self.PHASES.index(phase)

    def _bank(
        self,
        m: Module,
        bank: Bank,
        network: Any,
        sweeping: Value,
        row: Value,
        beat: Any,
        last: Value,
    ) -> tuple[Value, Value]:
        """Returns the answer for a row that is being sent, and the signs of a step."""
        layout, arriving = self.message_layout, network.arrive[bank.number]
        depth = 1 << self.address_bits - self.bank_bits
        table = memory.Memory(shape=self.word_layout, depth=depth, init=[], attrs=NO_COLLISIONS)
        m.submodules.table = table
        reader, writer = table.read_port(), table.write_port()

        def later(value: Any, cycles: int, name: str, shape: Any = layout) -> Any:
            return data.View(shape, delay(m, Value.cast(value), cycles, name))

        own, stray = self.swept(m, bank, row, beat)
        given = data.View(
            layout, named(m, Mux(sweeping, later(own, 1, "own"), arriving.p), "given")
        )
        m.d.comb += reader.addr.eq(given.to[self.bank_bits :])
        coming = later(given, FETCH, "coming")
        message = later(coming, SETTLE, "message")
        word = later(reader.data, SETTLE, "word", self.word_layout)
        outside = delay(m, (last - coming.to)[-1], SETTLE, "outside")
        stray = delay(m, sweeping & delay(m, stray, 1, "stray"), FETCH + SETTLE, "stray")
        step = self.step(m, Visit(bank, coming, message, word, outside, stray))

        present = delay(
            m, sweeping | arriving.valid, FETCH + SETTLE + COMPUTE, "present", reset=True
        )
        stale = self._stale(m, message.to[self.bank_bits :], writer.en)
        valid = named(m, present & ~stale, "valid")
        unchanged = later(message, COMPUTE, "unchanged")
        m.d.comb += [
            writer.en.eq(delay(m, valid & step.write, DECIDE, "write", reset=True)),
            writer.addr.eq(delay(m, unchanged.to[self.bank_bits :], DECIDE, "written_row")),
            writer.data.eq(later(step.word, DECIDE, "written", self.word_layout)),
        ]
        send = delay(m, present & (stale | step.send), DECIDE, "send", reset=True)
        sent = later(Mux(stale, unchanged, step.message), DECIDE, "sent")
        notes = delay(m, Mux(valid, step.notes, 0), DECIDE, "notes")
        send, sent = self.outgoing(m, bank, send, sent, notes)
        done = delay(m, present, DECIDE + self.OUTGOING_DELAY, "done", reset=True)
        m.d.comb += [
            network.send[bank.number].valid.eq(send),
            network.send[bank.number].payload.eq(sent),
            network.retire[bank.number].eq(delay(m, done & ~send, 1, "retire", reset=True)),
        ]
        signs = delay(m, Mux(valid, step.signs, 0), DECIDE, "signs", reset=True)
        return delay(m, Mux(outside, 0, self.answer_of(word)), 1, "answer"), signs

    def _stale(self, m: Module, row: Value, writing: Value) -> Value:
        """Whether a message ahead wrote the `row` of this one too late for it, COMPUTE later."""
        missed, earlier = [], row
        for ahead in range(_UNSEEN):
            earlier = delay(m, earlier, 1, "row_ahead")
            same = delay(m, earlier == row, COMPUTE, "same_row")
            missed.append(same & delay(m, writing, ahead, "wrote", reset=True))
        return named(m, Cat(missed).any(), "stale")

    def _output(
        self,
        m: Module,
        asked: Value,
        final: Value,
        status: Value,
        answers: list[Value],
        has_room: Value,
    ) -> None:
        o, [field] = self.o, self.output_format.fields
        wait = _ANNOUNCE + FETCH + SETTLE + _COLLECT
        counters = [self.counted(name) for name in self.counters]
        ending = delay(m, Cat(final, Mux(final, status, 0), *counters), wait, "ending")
        beat = delay(m, Cat(answer[: field.width] for answer in answers), _COLLECT - 1, "answers")
        m.submodules.out = out = ShortQueue(len(ending) + len(beat), slack=wait)
        code = Signal.like(status)
        ports = [
            getattr(self, name)[: len(c)] for name, c in zip(self.counters, counters, strict=True)
        ]
        m.d.comb += [
            has_room.eq(out.room),
            out.i.valid.eq(delay(m, asked, wait, "answered", reset=True)),
            out.i.payload.eq(Cat(ending, beat)),
            Cat(o.p.last, code, *ports, o.p.data[field.name]).eq(out.o.payload),
            o.p.status.eq(code),
            o.valid.eq(out.o.valid),
            out.o.ready.eq(o.ready),
        ]

    def counted(self, name: str) -> Value:
        """The register behind one of `counters`."""
        raise NotImplementedError
