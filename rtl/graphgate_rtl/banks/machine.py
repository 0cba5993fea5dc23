"""The bank machine: a table in banks, worked on by messages."""

import enum
from types import SimpleNamespace
from typing import Any

from amaranth import Cat, Module, Mux, ResetInserter, Signal, Value

from ..parts import delay, named, union
from ..parts.compare import at_most
from ..parts.pipeline import Flag, Pipeline, Stages
from ..parts.queues import LUT_WORDS, ShortQueue
from ..parts.resets import ResetBy
from ..status import Status
from .bank import add_bank
from .butterfly import BankNetwork
from .phases import Always, Phase
from .relays import RELAY_DELAY, Relays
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
        return Stages(announce=1 + RELAY_DELAY + self.SPLIT, deal=in_banks, collect=1)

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
        sweeps = phases * (ending + self.rows * self.hop_cycles)
        return Relays.waking_cycles(self.lanes) + 2 * visits * self.hop_cycles + sweeps

    def during(self, *phases: enum.Enum) -> Value:
        return self._phase.among(*phases)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        relays = Relays(m, self.lanes)
        m.submodules.machine = ResetInserter(relays.waking)(self._machine(relays))
        return m

    def _machine(self, relays: Relays) -> Module:
        m = Module()
        self._phase = Phase(self.PHASES, Signal(len(self.PHASES), init=1, name="phase"))
        capacity = LUT_WORDS * self.lanes
        network = BankNetwork(
            self.lanes,
            self.message_layout,
            capacity=capacity,
            split=self.SPLIT,
            resets=relays.resets,
        )
        m.submodules.network = network
        last = Signal(self.address_bits, init=self.rows * self.lanes - 1)
        signs, has_room = Signal(len(self.SIGNS)), Signal()
        sweep = Pipeline(m, "sweep", self.sweep_stages)
        driven = Signal(name="pause"), Signal(name="gap"), Signal(_STATUS, name="fault")
        controls = Controls(sweep, relays, last, Signal(name="begun"), *driven)
        self._control(m, controls, network, signs, has_room)
        self.steer(m, controls)

        banks = self._add_banks(m, controls, network)
        self.gather(m, controls, banks)
        # The signs must have come by the time that the network is seen to be empty.
        raised = [bank.write.signs for bank in banks]
        groups = [union(raised[k : k + 8]) for k in range(0, self.lanes, 8)]
        first, second = network.count_delay > 0, network.count_delay > 1
        anywhere = union(delay(m, group, first, "signs", reset=True) for group in groups)
        m.d.comb += signs.eq(delay(m, anywhere, second, "all_signs", reset=True))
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

    def _add_banks(self, m: Module, controls: Controls, network: Any) -> list[Pipeline]:
        relays, announce = controls.relays, controls.sweep.announce
        held = network.admit | controls.gap if self.leaves_gaps else network.admit
        holding = relays.to_banks(delay(m, held, 1, "holding", reset=True), "holding")
        m.d.comb += network.hold.eq(Cat(holding))

        announce.phase = Flag(self._phase.bits)
        sent = announce.ahead(1 + self.SPLIT)
        dealt = {
            name: relays.to_banks(getattr(sent, name), name)
            for name in ("admitted", "phase", *self.DEALT)
        }
        # `last` is the packet's from a cycle after its first beat.
        limits = relays.to_banks(delay(m, controls.last, self.SPLIT, "limit"), "limit")
        banks = []
        for k in range(self.lanes):
            own = {name: copies[k] for name, copies in dealt.items()}
            sweep = SimpleNamespace(beat=controls.sweep.deal.beat, **own)
            phase = Phase(self.PHASES, sweep.phase)
            visit = add_bank(part := Module(), self, k, phase, network, sweep, limits[k])
            m.submodules[f"bank{k}"] = ResetBy(relays.resets[k], part)
            banks.append(visit.pipeline)
        return banks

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

        is_held = draining | controls.pause | controls.relays.waking
        free = named(m, ~is_held & network.room, "free")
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
