"""A pipeline of named stages, which lines its values up and knows its own latency."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from amaranth import Const, Module, Signal, Value
from amaranth.hdl import ValueLike


class PipelineError(AttributeError):
    """A stage asked for a value that it cannot have, or declared one too late."""


class Stages:
    """The names of a pipeline's stages, in order, each with the cycles that it takes.

    `Stages(fetch=2, add=1)` has the stage `fetch` in cycle 0 and `add` in cycle 2. A last one,
    `end`, is always there; here it is in cycle 3, which is the `latency`. It needs no module, so a
    core's cycle bound can be worked out from it.
    """

    def __init__(self, **cycles: int) -> None:
        if "end" in cycles or min(cycles.values(), default=0) < 0:
            raise ValueError("a stage takes 0 cycles or more, and only the last is named `end`")
        self.cycles = {**cycles, "end": 0}
        self.latency = sum(cycles.values())

    def start(self, stage: str) -> int:
        """The cycle in which `stage` begins."""
        if stage not in self.cycles:
            raise PipelineError(f"there is no stage {stage!r} among {', '.join(self.cycles)}")
        taken = list(self.cycles.values())
        return sum(taken[: list(self.cycles).index(stage)])

    def between(self, first: str, last: str) -> int:
        """The cycles from the beginning of one stage to that of another."""
        return self.start(last) - self.start(first)


class Flag(NamedTuple):
    """Marks a value whose registers a reset clears. Those of plain data are left as they are."""

    value: Any


@dataclass
class _Track:
    """One declaration of a value, and the registers that have been added behind it so far."""

    stage: str
    cycle: int
    is_flag: bool
    values: list[Any] = field(default_factory=list)


class Pipeline:
    """Carries each value from the stage that computes it to the stages that use it.

    Each of `stages` is an attribute, and a value is an attribute of a stage:

        p = Pipeline(m, "scale", Stages(multiply=1, add=1), valid=i.valid)
        p.multiply.product, p.multiply.offset = i.p.a * i.p.b, i.p.c
        p.add.total = p.add.product + p.add.offset
        m.d.comb += [o.payload.eq(p.end.total), o.valid.eq(p.end.valid)]

    A value is an Amaranth value, a view of one, or a list of those. A stage may declare a name
    again, and the later stages then get the new value. Asking before the first declaration raises
    `PipelineError`. Registers are added only as far as a value is asked for, and an `If` around the
    declaration or the question has no effect on them.

    `valid` is a `Flag` of the first stage. With `moving`, all registers hold while that is low.
    """

    def __init__(
        self,
        m: Module,
        name: str,
        stages: Stages,
        *,
        valid: ValueLike | None = None,
        moving: ValueLike | None = None,
    ) -> None:
        self.stages, self._name, self._moving = stages, name, moving
        self._tracks: dict[str, list[_Track]] = {}
        # A module of their own keeps the registers out of the caller's `If`s.
        m.submodules[name] = self._m = Module()
        self.first = getattr(self, next(iter(stages.cycles)))
        if valid is not None:
            self.first.valid = Flag(valid)

    def __getattr__(self, name: str) -> "Stage":
        if name.startswith("_"):
            raise AttributeError(name)
        return Stage(self, name, self.stages.start(name))

    def _declare(self, stage: str, cycle: int, name: str, value: Any) -> None:
        tracks = self._tracks.setdefault(name, [])
        is_flag = isinstance(value, Flag)
        if tracks:
            known = tracks[-1]
            if known.cycle + len(known.values) - 1 > cycle:
                raise PipelineError(
                    f"{self._name}: {stage} declares {name!r}, but a later stage has it already"
                )
            is_flag |= known.is_flag
        value = value.value if isinstance(value, Flag) else value
        tracks.append(_Track(stage, cycle, is_flag, [self._wire(value, f"{stage}_{name}")]))

    def _ask(self, stage: str, cycle: int, name: str) -> Any:
        tracks = self._tracks.get(name)
        if not tracks:
            raise PipelineError(f"{self._name}: {stage} asks for {name!r}, which is not declared")
        if cycle < tracks[0].cycle:
            raise PipelineError(
                f"{self._name}: {stage} asks for {name!r} too early; {tracks[0].stage} computes it"
            )
        track = next(track for track in reversed(tracks) if track.cycle <= cycle)
        while len(track.values) <= cycle - track.cycle:
            label = f"{name}{track.cycle + len(track.values)}"
            track.values.append(self._register(track.values[-1], label, track.is_flag))
        return track.values[cycle - track.cycle]

    def _wire(self, value: Any, name: str) -> Any:
        """Amaranth copies an expression into each place that uses it, so it gets a signal."""
        if isinstance(value, list):
            return [self._wire(each, name) for each in value]
        if isinstance(value, int):
            return Const(value)
        if isinstance(Value.cast(value), Signal | Const):
            return value
        wire = Signal(value.shape(), name=name)
        self._m.d.comb += Value.cast(wire).eq(value)
        return wire

    def _register(self, value: Any, name: str, is_flag: bool) -> Any:
        if isinstance(value, list):
            return [self._register(each, name, is_flag) for each in value]
        if not len(Value.cast(value)):  # Verilog cannot declare a register of no bits
            return value
        register = Signal(value.shape(), name=name, reset_less=not is_flag)
        if self._moving is None:
            self._m.d.sync += Value.cast(register).eq(value)
        else:
            with self._m.If(self._moving):
                self._m.d.sync += Value.cast(register).eq(value)
        return register


class Stage:
    """One cycle of a `Pipeline`. Its attributes are the values of the item that is in it."""

    _pipeline: Pipeline
    _name: str
    _cycle: int

    def __init__(self, pipeline: Pipeline, name: str, cycle: int) -> None:
        vars(self).update(_pipeline=pipeline, _name=name, _cycle=cycle)

    @property
    def cycles(self) -> int:
        """From this stage to the next."""
        return self._pipeline.stages.cycles[self._name]

    def ahead(self, cycles: int) -> "Stage":
        """The stage of the item that was here so many cycles ago. It may lie past `end`."""
        return Stage(self._pipeline, f"{self._name}_{cycles}", self._cycle + cycles)

    def behind(self, cycles: int) -> "Stage":
        """The stage of the item that will be here in so many cycles."""
        return Stage(self._pipeline, f"before_{self._name}", self._cycle - cycles)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._pipeline._ask(self._name, self._cycle, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if hasattr(Stage, name):
            raise PipelineError(f"a value cannot be named {name!r}")
        self._pipeline._declare(self._name, self._cycle, name, value)
