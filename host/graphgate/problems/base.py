"""What every problem supplies."""

import dataclasses
import itertools
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from graphgate_rtl.core import Core
from graphgate_rtl.status import Status, describe
from graphgate_sim.monitor import Reply

from ..inputs.graph import GRAPHS, SimpleGraph, samples, simplify
from ..inputs.kind import Kind
from ..readers.graph import Graph, Weight
from ..support.errors import InputError, Mismatch
from ..support.wording import listed


class Instance(Protocol):
    """One input, checked and numbered from 0."""

    @property
    def names(self) -> Sequence[Hashable]: ...
    @property
    def vertex_count(self) -> int: ...
    @property
    def edge_count(self) -> int: ...
    @property
    def notes(self) -> list[str]: ...


@dataclasses.dataclass(frozen=True)
class Marks:
    """How a picture shows a result, in the caller's vertex names."""

    #: The vertices of each group share a colour.
    groups: Sequence[Sequence[Hashable]] = ()
    #: Edges to draw bold; with `arrows`, as pointing from their first vertex to their second.
    edges: Sequence[tuple[Hashable, Hashable]] = ()
    arrows: bool = False
    #: Vertices to ring.
    ringed: Sequence[Hashable] = ()
    #: A value to write beside each vertex.
    values: Mapping[Hashable, object] = dataclasses.field(default_factory=dict)


class Result(ABC):
    """An answer in the caller's own vertex names. Subclasses are frozen dataclasses."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The `result` object of `run --json`; vertices are strings."""

    @abstractmethod
    def lines(self) -> list[str]:
        """The answer for a terminal. The first line sums it up, and titles a picture."""

    def marks(self) -> Marks:
        return Marks()


InstanceT = TypeVar("InstanceT", bound=Instance)
AnswerT = TypeVar("AnswerT")


class Problem(ABC, Generic[InstanceT, AnswerT]):
    """A question that cores answer. All its architectures give their answer in the same format."""

    name: ClassVar[str]
    summary: ClassVar[str] = ""
    #: What reads its inputs, for `prepare`.
    input_kind: ClassVar[Kind] = GRAPHS
    #: Switches that act on the host, with their help texts; each is also a flag of `run`.
    switches: ClassVar[Mapping[str, str]] = {}
    #: For a plug-in: the format of a file that does not show its own, if not an edge list.
    usual_format: ClassVar[str | None] = None
    #: If inputs come in thousands: how many a backend gets at a time, so that progress shows.
    batch: ClassVar[int | None] = None

    @abstractmethod
    def prepare(self, data: Any, options: Mapping[str, Any]) -> InstanceT:
        """Check and number what a reader gave, under the options that the user chose."""

    @abstractmethod
    def unpack(self, core: Core, instance: InstanceT, beats: list[int]) -> AnswerT:
        """The answer in a good packet. It computes nothing."""

    @abstractmethod
    def check(self, core: Core, instance: InstanceT, answer: AnswerT) -> None:
        """Raise `Mismatch` unless the reference model accepts the answer."""

    @abstractmethod
    def result(
        self, core: Core, instance: InstanceT, answer: AnswerT, options: Mapping[str, Any]
    ) -> Result:
        """The hardware's answer in the caller's names."""

    @abstractmethod
    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, InstanceT]]:
        """Named inputs that fit `core`, for `verify`: the hard ones, then random ones for ever."""

    @abstractmethod
    def every_case(self, core: Core, size: int) -> Iterator[InstanceT]:
        """Every input of `size` vertices, for exhaustive sweeps."""

    @abstractmethod
    def typical(self, core: Core, rng: random.Random) -> Iterator[InstanceT]:
        """Random inputs of the core's full size for ever, for measurements."""

    def foresee(self, core: Core, instances: Sequence[InstanceT]) -> None:
        """Comes before these are checked, for a model that is quicker on many inputs at once."""
        return None

    def model_packet(self, core: Core, instance: InstanceT) -> list[int] | None:
        """The answer's beats by the reference model, where only one packet is right."""
        return None

    def answer(self, core: Core, instance: InstanceT, reply: Reply) -> AnswerT:
        """The checked answer in a reply."""
        if reply.status != Status.OK:
            raise Mismatch(f"the core refused a good packet with status {describe(reply.status)}")
        answer = self.unpack(core, instance, reply.beats)
        self.check(core, instance, answer)
        return answer


class GraphProblem(Problem[SimpleGraph, AnswerT]):
    """A problem on a simple graph."""

    directed: ClassVar[bool] = False
    weighted: ClassVar[bool] = False

    def prepare(self, data: Any, options: Mapping[str, Any]) -> SimpleGraph:
        if not isinstance(data, Graph):
            raise InputError(f"{self.name} takes a graph, and this input is not one")
        notes = data.need_weights() if self.weighted else []
        graph = simplify(data, directed=self.directed)
        graph.notes += notes
        return graph

    def sample(
        self, core: Core, rng: random.Random, size: int, edges: samples.Edges
    ) -> SimpleGraph:
        """`edges` as a graph that fits `core`; if weighted, at random, with many ties or few."""
        edges = edges[: core.params.get("edges")]
        weights = None
        if self.weighted:
            levels = min(1 << core.params.get("width", 8), rng.choice((1, 3, 1 << 32, 1 << 32)))
            weights = [rng.randrange(levels) for _ in edges]
        return SimpleGraph.numbered(size, edges, weights, directed=self.directed)

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, SimpleGraph]]:
        for name, size, edges in samples.cases(core.size, rng):
            yield name, self.sample(core, rng, size, edges)

    def every_case(self, core: Core, size: int) -> Iterator[SimpleGraph]:
        rng = random.Random(size)
        for edges in samples.every_graph(size, directed=self.directed):
            yield self.sample(core, rng, size, edges)

    def typical(self, core: Core, rng: random.Random) -> Iterator[SimpleGraph]:
        """Sparse and dense by turns: one edge a vertex, then half of all pairs or 8 a vertex."""
        size = core.size
        while True:
            yield self.sample(core, rng, size, samples.random_graph(size, rng, 1))
            yield self.sample(core, rng, size, samples.dense_graph(size, rng))


def refuse_weights(graph: Graph, is_bad: Callable[[Weight, bool], bool], rule: str) -> None:
    """Raise `InputError` at the first weight that `is_bad`, which is told if its edge is a loop."""
    for edge, weight in enumerate(graph.weights or ()):
        u, v = graph.sources[edge], graph.targets[edge]
        if is_bad(weight, u == v):
            ends = listed((graph.names[u], graph.names[v]))
            raise InputError(
                f"{graph.place(edge)}: the edge {ends} has the weight {weight}; {rule}"
            )


def expect_beats(beats: list[int], count: int) -> None:
    if len(beats) != count:
        raise Mismatch(f"the answer has {len(beats)} beats, not {count}")


def expect_equal(what: str, hardware: Sequence[object], model: Sequence[object]) -> None:
    """Raise `Mismatch` at the first place where two lists differ."""
    for place, (got, want) in enumerate(itertools.zip_longest(hardware, model)):
        if got != want:
            raise Mismatch(f"{what} {place}: the hardware says {got}, the model {want}")
