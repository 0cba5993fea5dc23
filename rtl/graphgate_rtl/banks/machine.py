"""The bank machine: a table in banks, worked on by messages."""

import enum
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from ..parts import delay, named, union
from ..parts.compare import at_most
from ..parts.fan_out import FAN_OUT_DELAY, fan_out
from ..parts.pipeline import Flag, Pipeline, Stages
from ..parts.queues import LUT_WORDS, ShortQueue
from ..status import Status
from .bank import add_bank
from .butterfly import BankNetwork
from .phases import Always, Phase
from .rule import Controls, Rule

_STATUS = range(max(Status) + 1)


class BankCore(Rule):
    """A table with a word for each vertex or cell. Address a is in bank a mod `lanes`.

    A packet goes through phases. Each begins with a *sweep*, which hands every bank a message for
    each of its rows, and ends when no message is left. A message visits one word, may change it,
    and may send one message on. If the word is being written just then, the message goes round
    again, so every visit is atomic.

    A subclass supplies what `Rule` lists.
    """

    @property
    def sweep_stages(self) -> Stages:
        """Those of a row of a sweep. In `announce`, the network is told to leave a gap for it."""
        in_banks = self.stages.start(self.answer_stage) + 1
        return Stages(announce=FAN_OUT_DELAY + self.SPLIT, deal=in_banks, collect=1)

    @property
    def hop_cycles(self) -> int:
        """From one visit of a message to its next, if it meets no other."""
        in_network = BankNetwork.delay_for(self.lanes, self.SPLIT)
        return self.stages.between("fetch", "leave") + in_network

    def cycles_for(self, visits: int, phases: int) -> int:
        """A bound for so many visits in all, as if only one message were alive at a time."""
        # Going round again takes no longer: the write ahead has paid for that time.
        beginning = self.sweep_stages.start("deal") + self.stages.start("fetch")
        ending = beginning + self.hop_cycles + BankNetwork.count_delay_for(self.lanes) + 4
        return 2 * visits * self.hop_cycles + phases * (ending + self.rows * self.hop_cycles)

    def during(self, *phases: enum.Enum) -> Value:
        return self._phase.among(*phases)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._phase = Phase(self.PHASES, Signal(len(self.PHASES), init=1, name="phase"))
        capacity = LUT_WORDS * self.lanes
        network = BankNetwork(self.lanes, self.message_layout, capacity=capacity, split=self.SPLIT)
        m.submodules.network = network
        last = Signal(self.address_bits, init=self.rows * self.lanes - 1)
        signs, has_room = Signal(len(self.SIGNS)), Signal()
        sweep = Pipeline(m, "sweep", self.sweep_stages)
        driven = Signal(name="pause"), Signal(name="gap"), Signal(_STATUS, name="fault")
        controls = Controls(sweep, last, Signal(name="begun"), *driven)
        self._control(m, controls, network, signs, has_room)
        self.steer(m, controls)

        sweeping: Value = fan_out(m, network.admit, self.lanes, "sweeping")
        holding = sweeping
        if self.leaves_gaps:
            holding = fan_out(m, network.admit | controls.gap, self.lanes, "holding")
        m.d.comb += network.hold.eq(holding)
        sweeping = delay(m, sweeping, self.SPLIT, "sweeping", reset=True)
        limit = delay(m, last, 1 + self.SPLIT, "limit")
        late = delay(m, self._phase.bits, self.SPLIT, "phase", reset=True)
        copies = [fan_out(m, bit, self.lanes, "phase_copies") for bit in late]
        banks = []
        for k in range(self.lanes):
            m.submodules[f"bank{k}"] = part = Module()
            phase = Phase(self.PHASES, Cat(bits[k] for bits in copies))
            visit = add_bank(part, self, k, phase, network, sweep.deal, sweeping[k], limit)
            banks.append(visit.pipeline)
        self.gather(m, controls, banks)
        # The signs must have come by the time that the network is seen to be empty.
        raised = [bank.write.signs for bank in banks]
        groups = [union(raised[k : k + 8]) for k in range(0, self.lanes, 8)]
        early = min(1, network.count_delay)
        m.d.comb += signs.eq(union(delay(m, group, early, "signs", reset=True) for group in groups))
        answers = [getattr(bank, self.answer_stage).ahead(1).answers for bank in banks]
        sweep.collect.answers = Cat(
            own[k][: field.width]
            for k, field in enumerate(self.output_format.fields)
            for own in answers
        )
        self._output(m, sweep, has_room)

        names = [str(phase.value) for phase in self.PHASES]
        number = union(Mux(bit, 1 + k, 0) for k, bit in enumerate(self._phase.bits))
        self.watch("phase", Mux(network.empty, 0, number), ("idle", *names))
        for k, (bank, port) in enumerate(zip(banks, network.arrive, strict=True)):
            doing = Mux(bank.fetch.sweeping, 1, 2 * port.valid)
            self.watch(f"bank {k}", doing, ("idle", "sweep", "message"))
        return m

    def _control(
        self, m: Module, controls: Controls, network: Any, signs: Value, has_room: Value
    ) -> None:
        """Sweep, wait until the network is empty, and go to the next phase."""
        i, phase, receiving = self.i, self._phase, self.during(Always.RECEIVE)
        sweep, last, begun = controls.sweep, controls.last, controls.begun
        row = Signal(self.address_bits - self.bank_bits)
        draining, status = Signal(), Signal(_STATUS)
        seen = Signal(len(self.SIGNS))

        def refuse(code: Value) -> None:
            with m.If((code != Status.OK) & (status == Status.OK)):
                m.d.sync += status.eq(code)

        free = named(m, ~draining & ~controls.pause & network.room, "free")
        next_row = named(m, row + self.stride(), "next_row")
        covered = row | (self.stride() - 1)[: len(row)]  # spares the comparison an adder
        final = named(m, Mux(receiving, i.p.last, covered >= last[self.bank_bits :]), "final")
        m.d.comb += [
            i.ready.eq(receiving & free),
            network.admit.eq(free & Mux(receiving, i.valid, has_room | ~self.during(Always.SEND))),
        ]
        with m.If(network.admit):
            m.d.sync += [row.eq(Mux(final, 0, next_row)), draining.eq(final)]
        announce = sweep.announce
        announce.row, announce.beat, announce.final = row, i.p.data, final
        announce.status, announce.receiving = Mux(final, status, 0), receiving
        announce.answering = Flag(network.admit & self.during(Always.SEND))
        announce.taken, announce.admitted = Flag(i.valid & i.ready), Flag(network.admit)

        m.d.sync += seen.eq(seen | signs)
        for bit, sign in zip(signs, self.SIGNS, strict=True):
            if isinstance(sign, Status):
                refuse(Mux(bit, sign, Status.OK))

        stated = i.p.data[self.last_field.name]
        fits = named(m, at_most(stated, self.size - 1), "fits")
        with m.If(announce.taken & ~begun):
            m.d.sync += [last.eq(Mux(fits, stated, 0)), begun.eq(1)]
            refuse(Mux(fits, Status.OK, Status.FULL))
        refuse(controls.fault)

        ending = named(m, draining & network.empty, "ending")
        again, found = self.next_phase(m, ending, dict(zip(self.SIGNS, seen, strict=True)))
        with m.If(ending):
            m.d.sync += [draining.eq(0), seen.eq(0)]
            refuse(found)
            with m.If(self.during(Always.CLEAR, Always.SEND)):
                m.d.sync += [phase.bits.eq(phase.only(Always.RECEIVE)), begun.eq(0), status.eq(0)]
            with m.Elif(status != Status.OK):
                m.d.sync += phase.bits.eq(phase.only(Always.SEND))
            with m.Elif(~again):
                m.d.sync += phase.bits.eq(phase.bits << 1)

    def _output(self, m: Module, sweep: Pipeline, has_room: Value) -> None:
        o, end = self.o, sweep.end
        fields = [o.p.data[field.name] for field in self.output_format.fields]
        sweep.announce.counters = [self.counted(name) for name in self.counters]
        beat = Cat(end.final, end.status, *end.counters, end.answers)
        m.submodules.out = out = ShortQueue(len(beat), slack=sweep.stages.latency)
        status = Signal.like(end.status)
        ports = [
            getattr(self, name)[: len(count)]
            for name, count in zip(self.counters, end.counters, strict=True)
        ]
        m.d.comb += [
            has_room.eq(out.room),
            out.i.valid.eq(end.answering),
            out.i.payload.eq(beat),
            Cat(o.p.last, status, *ports, *fields).eq(out.o.payload),
            o.p.status.eq(status),
            o.valid.eq(out.o.valid),
            out.o.ready.eq(o.ready),
        ]
