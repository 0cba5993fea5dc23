"""A message's visit to a word, and the language in which a rule says what the visit does."""

import enum
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.hdl import ValueLike

from ..parts import named, union
from ..parts.pipeline import Pipeline, Stage
from ..parts.records import record
from .phases import Phase

#: The `kind` of the messages that a sweep hands to the banks.
SWEEP = 0


class _Action(NamedTuple):
    in_case: Value
    when: ValueLike
    fields: Mapping[str, Any]


class Visit:
    """One bank, as a rule sees it.

    From `compute` on, the stages of `pipeline` have the `message`, the `word` at its address, and
    whether the address is `outside` the packet's. A rule may add values of its own.

    A rule is a list of cases, of which at most one holds:

        with visit.case(LINK, Always.RECEIVE):
            visit.write(parent=other, when=is_lower)
            visit.send(to=parent, other=other, kind=LINK, when=~is_root)

    Give each value a variable, and use that in all the cases. Those that choose the same object for
    a field then share an input of its multiplexer.
    """

    def __init__(
        self, m: Module, number: int, phase: Phase, last: Value, pipeline: Pipeline
    ) -> None:
        self._m, self.number, self.pipeline = m, number, pipeline
        #: The bank's own copy, which changes just as the first row of a sweep reaches it.
        self.phase = phase
        #: The packet's last address.
        self.last = last
        self._writes: list[_Action] = []
        self._sends: list[_Action] = []
        self._signs: list[tuple[Any, Value]] = []
        self._cases = 0

    def case(self, kind: int, *phases: enum.Enum, outside: bool = False) -> Any:
        """A `with` block for the messages of a kind, in some phases, to addresses in the packet."""
        return self._m.If(self.is_case(self.pipeline.decide, kind, *phases, outside=outside))

    def is_case(self, stage: Stage, kind: int, *phases: enum.Enum, outside: bool = False) -> Value:
        """The condition of `case`, in `compute` or a later stage. It is decoded beforehand."""
        settle, compute = self.pipeline.settle, self.pipeline.compute
        self._cases += 1
        name = f"case{self._cases}_"
        setattr(settle, name, self.phase.among(*phases) & (settle.message.kind == kind))
        where = compute.outside if outside else ~compute.outside
        setattr(compute, name, getattr(compute, name) & where)
        return getattr(stage, name)

    def write(self, *, when: ValueLike = 1, **fields: Any) -> None:
        """Change these fields of the word. The others stay."""
        self._writes.append(_Action(self.here(), when, fields))

    def send(self, *, when: ValueLike = 1, **fields: Any) -> None:
        """Send a message on. Fields that are left out may have any value."""
        self._sends.append(_Action(self.here(), when, fields))

    def report(self, sign: Any, *, when: ValueLike = 1) -> None:
        """Raise one of the core's `SIGNS`."""
        self._signs.append((sign, self.here() & when))

    def here(self) -> Value:
        """Whether the enclosing cases and `If`s hold."""
        holds = Signal(name="in_case")
        self._m.d.comb += holds.eq(1)
        return holds

    def written(self) -> tuple[Value, Any]:
        """Once all cases are known: whether the word is written, and its new value."""
        old = self.pipeline.decide.word
        kept = {name: old[name] for name in old.shape().members}
        actions = [each._replace(fields={**kept, **each.fields}) for each in self._writes]
        return self._chosen(actions, old.shape())

    def sent(self) -> tuple[Value, Any]:
        """Once all cases are known: whether a message is sent, and that message."""
        return self._chosen(self._sends, self.pipeline.decide.message.shape())

    def reported(self, signs: Sequence[Any]) -> Value:
        return Cat(union(bit for sign, bit in self._signs if sign == each) for each in signs)

    def _chosen(self, actions: list[_Action], layout: Any) -> tuple[Value, Any]:
        happens = named(self._m, union(each.in_case & each.when for each in actions), "happens")
        names = dict.fromkeys(name for each in actions for name in each.fields)
        fields = {name: self._field(actions, name) for name in names}
        return happens, record(self._m, layout, **fields)

    def _field(self, actions: list[_Action], name: str) -> Any:
        """A multiplexer with an input for each value. The most usual one needs no condition."""
        choices: dict[Any, tuple[Any, list[Value]]] = {}
        for each in actions:
            if name in each.fields:
                value = each.fields[name]
                key = (value,) if isinstance(value, int) else id(value)
                choices.setdefault(key, (value, []))[1].append(each.in_case)
        (chosen, _), *others = sorted(choices.values(), key=lambda choice: -len(choice[1]))
        for value, cases in others:
            chosen = Mux(named(self._m, union(cases), f"choose_{name}"), value, chosen)
        return chosen
