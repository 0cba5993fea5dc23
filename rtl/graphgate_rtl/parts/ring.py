"""A pipeline that is closed to a ring, in which several inputs take turns."""

from typing import Any

from amaranth import Module, Mux, Signal, Value

from .pipeline import Flag, Pipeline, Stage, Stages


class Ring(Pipeline):
    """One step of a search takes many cycles, so as many searches go round, one in each.

    `state` names the shapes of what a search keeps from step to step; a list of shapes is a list of
    values. The first stage has those, `valid`, and `number`, which is the count `started` as it was
    when the search began. Stages declare their new values under the same names.

    One stage calls `finish` or `finish_after`, that or a later one `hand_over`; `close` is last.
    """

    def __init__(self, m: Module, name: str, stages: Stages, started: Signal, **state: Any) -> None:
        super().__init__(m, name, stages)
        self._started = started
        self._state: dict[str, Any] = {"valid": Signal(name="busy")}
        self.first.valid = Flag(self._state["valid"])
        for key, shape in {"number": started.shape(), **state}.items():
            self._keep(key, shape)
        self._fresh: dict[str, Any] = {"number": started}

    def _keep(self, name: str, shape: Any) -> None:
        def register(shape: Any) -> Any:
            return Signal(shape, name=name, reset_less=True)

        value = [register(each) for each in shape] if isinstance(shape, list) else register(shape)
        self._state[name] = value
        setattr(self.first, name, value)

    def finish(self, stage: Stage, is_over: Value) -> Value:
        """End the search in `stage` if it `is_over`. Returns whether one ended."""
        stage.ending = Flag(stage.valid & is_over)
        stage.valid = stage.valid & ~is_over
        return stage.ending

    def finish_after(self, stage: Stage, steps: int) -> Signal:
        """End each search in `stage` of its step number `steps`. Returns the count of those."""
        self._keep("steps", range(steps))
        self._fresh["steps"] = 0
        finished = Signal.like(self._started, name="finished")
        self._m.d.sync += finished.eq(finished + self.finish(stage, stage.steps == steps - 1))
        stage.steps = (stage.steps + 1)[: len(stage.steps)]
        return finished

    def hand_over(self, stage: Stage, waiting: Value, **fresh: Any) -> None:
        """If no search is in `stage`, give the turn to an input that is `waiting`.

        It begins with the values `fresh`, and with anything in the rest of its state.
        """
        going = stage.valid
        self._m.d.sync += self._started.eq(self._started + (waiting & ~going))

        def either(old: Any, new: Any) -> Any:
            if isinstance(old, list):
                return [either(each, new) for each in old]
            chosen = Mux(going, old, new)[: len(Value.cast(old))]
            return chosen if isinstance(old, Value) else old.shape()(chosen)

        for name, value in {**self._fresh, **fresh}.items():
            setattr(stage, name, either(getattr(stage, name), value))
        stage.valid = going | waiting

    def close(self) -> None:
        """The state that leaves the last stage is the first stage's in the next cycle."""
        for name, kept in self._state.items():
            new = getattr(self.end.behind(1), name)
            pairs = zip(kept, new, strict=True) if isinstance(kept, list) else [(kept, new)]
            self._m.d.sync += [register.eq(value) for register, value in pairs]
