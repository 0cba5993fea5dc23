"""One pass through the flow: instances, packets, a backend, checked results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.monitor import Reply
from graphgate_sim.progress import counting

from ..catalogue import Entry
from ..problems.base import Instance, Result
from ..support.errors import Mismatch

_PIECE = 1 << 18  # vertices and edges


@dataclass(frozen=True)
class Backend:
    """Something that answers packets: a simulator or a board."""

    name: str
    exchange: Callable[[list[list[int]]], list[Reply]]
    #: Whether all the packets must go in one exchange, as for waves.
    is_one_off: bool = False


@dataclass(frozen=True)
class Run:
    """One input's trip through a core. A `Run` exists only if the reference model agreed."""

    problem: str
    arch: str
    params: dict[str, Any]
    backend: str
    vertices: int
    edges: int
    #: From the first beat in to the last beat out.
    cycles: int
    #: From the last beat in to the first beat out.
    compute_cycles: int
    result: Result
    #: The core's own counters, such as `rounds`.
    counters: dict[str, int] = field(default_factory=dict)
    #: What was done to the input on the way, such as dropping loops.
    notes: list[str] = field(default_factory=list)
    verified: bool = True
    #: How large the input is, in words.
    extent: str = field(default="", repr=False, compare=False)
    #: Where it was counted on the processor array: `reads`, `writes`, `stalls` and `phases`.
    work: dict[str, Any] | None = None
    #: For a graph that went through the core piece by piece; the cycles are then of them all.
    passes: int | None = None
    #: Draws the input with its answer, as SVG.
    picture: Callable[["Run"], str] | None = field(default=None, repr=False, compare=False)

    def __getattr__(self, name: str) -> int:
        """Each counter is an attribute too."""
        if name in vars(self).get("counters", ()):
            return self.counters[name]
        raise AttributeError(f"this run has no {name!r}")

    def _repr_svg_(self) -> str | None:
        """What a notebook shows."""
        return self.picture(self) if self.picture else None

    def to_json(self) -> dict[str, Any]:
        """One line of `run --json`."""
        plain = ("problem", "arch", "params", "backend", "vertices", "edges", "cycles")
        return {
            **{key: getattr(self, key) for key in plain},
            "compute_cycles": self.compute_cycles,
            **self.counters,
            **{key: getattr(self, key) for key in ("work", "passes") if getattr(self, key)},
            "verified": self.verified,
            "result": self.result.to_json(),
        }


def by_architecture(runs: Sequence[Run]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.arch, []).append(run)
    return groups


def pieces(entry: Entry, core: Core, instances: Sequence[Instance]) -> Iterator[Sequence[Instance]]:
    """A batch in runs of inputs whose packets and answers take little memory together."""
    if entry.problem.batch:  # its inputs are tiny, and `run_on` shows their progress
        yield instances
        return
    start = load = 0
    for end, instance in enumerate(instances):
        if load >= _PIECE:
            yield instances[start:end]
            start, load = end, 0
        load += max(instance.vertex_count, core.size) + instance.edge_count
    yield instances[start:]


def run_on(
    backend: Backend,
    entry: Entry,
    core: Core,
    instances: Sequence[Instance],
    options: Mapping[str, Any],
    on_mismatch: Callable[[Reply], None] = lambda reply: None,
    first: int = 1,
) -> tuple[list[Run], list[Reply]]:
    """`first` is the number of the first instance, in a batch that is answered in pieces."""
    replies = _exchange(backend, entry, core, instances)
    runs = []
    for number, (instance, reply) in enumerate(zip(instances, replies, strict=True), first):
        try:
            answer = entry.problem.answer(core, instance, reply)
        except Mismatch as error:
            on_mismatch(reply)
            which = f" on input {number}" if len(instances) > 1 or first > 1 else ""
            raise Mismatch(f"{entry.title} disagrees with the model{which}: {error}") from None
        runs.append(
            Run(
                problem=entry.problem.name,
                arch=entry.arch,
                params=dict(core.params),
                backend=backend.name,
                vertices=instance.vertex_count,
                edges=instance.edge_count,
                cycles=reply.cycles,
                compute_cycles=reply.compute_cycles,
                result=entry.problem.result(core, instance, answer, options),
                counters=reply.counters,
                notes=list(instance.notes),
                extent=entry.problem.input_kind.extent(instance),
            )
        )
    return runs, replies


def _exchange(
    backend: Backend, entry: Entry, core: Core, instances: Sequence[Instance]
) -> list[Reply]:
    replies: list[Reply] = []
    size = len(instances) if backend.is_one_off else entry.problem.batch or len(instances)

    def one_more_batch() -> None:
        batch = instances[len(replies) : len(replies) + size]
        replies.extend(backend.exchange([entry.feed.pack(core, each) for each in batch]))
        entry.problem.foresee(core, batch)

    one_more_batch()  # it has steps of its own, in which the simulation is built
    if len(replies) < len(instances):
        with counting(lambda: f"{len(replies):,} of {len(instances):,} inputs"):
            while len(replies) < len(instances):
                one_more_batch()
    return replies
