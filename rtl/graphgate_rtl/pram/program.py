"""The compiler from end to end: a Python function in, and what the array's parts need out."""

from collections.abc import Callable

from .lane import Lane
from .schedule import cycle_bound, schedule
from .slots import slots_of
from .statements import Answer, Commons, Phase, Repeat
from .steps import steps_of, walk
from .trace import Trace, Tracer
from .values import TRUE


class Program:
    """`function`, called for each of `lanes` lanes, checked and scheduled."""

    def __init__(
        self, function: Callable[[Lane], None], lanes: int, most_rounds: int | None = None
    ) -> None:
        self.most_rounds, commons = most_rounds, Commons(lanes, most_rounds)
        self.lanes = [Lane(commons, number) for number in range(lanes)]
        for lane in self.lanes:
            function(lane)
        scripts = [lane.script for lane in self.lanes]
        self.steps = steps_of(scripts)
        self.states = schedule(self.steps, set().union(*(script.operands for script in scripts)))
        self._check_ends()
        self.slots = slots_of(self.steps, self.states)
        self.bound = cycle_bound(self.steps, self.states, lanes)
        #: The first state of each named phase.
        self.phases = {step.state: step.first.name for step in walk(self.steps, Phase)}

    def _check_ends(self) -> None:
        """The core takes beats in the first state, and sends them in the last."""
        steps = [step for step in self.steps if not isinstance(step.first, Phase)]
        streams = [step for step in walk(steps, Repeat) if step.first.streams]
        if not streams or streams[0] is not steps[0] or streams[0].end != 0:
            raise ValueError("`receive` must come first, and its `record` must fit one state")
        last = steps[-1].first
        if streams[1:] != steps[-2:-1] or not isinstance(last, Answer) or last.guard is not TRUE:
            raise ValueError(
                "a program has one `receive` and one `send`, which comes last and outside every "
                "block. Its `beat` may build expressions and wires, but make no statement"
            )

    def traces(self) -> list[Trace]:
        tracers = [Tracer(lane.script, self.slots) for lane in self.lanes]
        for tracer in tracers:
            tracer.add(self.steps)
        return [tracer.trace for tracer in tracers]
