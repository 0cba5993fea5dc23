"""Edge lists on the array, and the steps of Liu and Tarjan 3 from which their cores are made."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from amaranth import Mux, Value

from ...params import Parameter, bits_for_index, size_up_to
from ...status import Status
from ..core import LANES, MOST_CELLS, ArrayCore, log2_up
from ..lane import Lane, Loop, Table, below

EDGES = Parameter("edges", "the most edges in a packet; 4 a vertex unless given", 1, 1 << 20)


@dataclass(frozen=True)
class EdgeList:
    """The packet's edges, in the first `count` records of `table`."""

    p: Lane
    table: Table
    count: Value

    def each(self) -> Any:
        return self.p.each(self.count, most=self.table.length)


@dataclass(frozen=True)
class Forest:
    """Edges `u`, `v`, and vertices with a `parent` and the `old` parent that steps read.

    The two are equal between rounds. A step that is given a loop repeats it if a parent changes.
    """

    p: Lane
    vertices: Table
    edges: Table
    edge_count: Value

    @classmethod
    def of_singletons(cls, edges: EdgeList, size: int, /, **columns: Any) -> "Forest":
        """Each vertex is a tree of its own, and has further `columns`, set to 0."""
        p, width = edges.p, bits_for_index(size)
        vertices = p.table("vertices", size, parent=width, old=width, **columns)
        p.phase("initialize")
        with p.each(size) as v:
            vertices.write(v, parent=v, old=v, **dict.fromkeys(columns, 0))
        return cls(p, vertices, edges.table, edges.count)

    def each_vertex(self) -> Any:
        return self.p.each(self.vertices.length)

    def each_edge(self) -> Any:
        return self.p.each(self.edge_count, most=self.edges.length)

    def parents(self, edge: Any) -> tuple[Value, Value]:
        return self.vertices.read(edge.u).old, self.vertices.read(edge.v).old

    def connect(self, loop: Loop, *, direct: bool, roots: bool) -> None:
        """Offer the smaller of each edge's ends, or of their parents, as a parent to the larger.

        With `roots`, only a root takes the offer.
        """
        p = self.p
        p.phase("connect")
        with self.each_edge() as e:
            edge = self.edges.read(e)
            a, b = (edge.u, edge.v) if direct else self.parents(edge)
            with p.when_any(a != b):
                less = p.wire(a < b)
                low, high = p.keep(Mux(less, a, b)), p.wire(Mux(less, b, a))
                target, high = self.vertices.read(high), p.keep(high)
                better = low < target.parent
                with p.when(better & (target.old == high) if roots else better):
                    self.adopt(high, low, edge)
                    loop.again()

    def adopt(self, child: Value, parent: Value, edge: Any) -> None:
        """`edge` offers `child` a smaller parent than it has. The least offer of a row wins."""
        self.vertices.write_least(child, parent=parent)

    def shortcut(self, loop: Loop, repeat: Any = 1, *, ordered: bool = False) -> None:
        """Replace each vertex's parent by its grandparent.

        The forest is `ordered` if no parent is larger than its child, as `connect` leaves it. From
        the largest vertex down, no row then reads what an earlier one wrote, and one sweep will do.
        """
        p, vertices = self.p, self.vertices
        p.phase("shortcut")
        with p.each(vertices.length, falling=ordered, stale=ordered) as v:
            parent = vertices.read(v).parent
            grandparent = vertices.read(parent).parent
            vertices.write(v, old=grandparent, **({"parent": grandparent} if ordered else {}))
            loop.again(repeat & (grandparent != parent))
        if not ordered:
            with self.each_vertex() as v:
                vertices.write(v, parent=vertices.read(v).old)

    def flatten(self, deep: Any = 1, *, ordered: bool = False) -> None:
        """Shortcut until every tree is flat; just once, unless the trees may be `deep`."""
        with self.p.loop(most=log2_up(self.vertices.length) + 1) as flattening:
            self.shortcut(flattening, deep, ordered=ordered)

    def alter(self) -> None:
        """Move each edge to its ends' parents. An edge that has become a loop is deleted."""
        self.p.phase("alter")
        with self.each_edge() as e:
            edge = self.edges.read(e)
            with self.p.when_any(edge.u != edge.v):
                u, v = self.parents(edge)
                self.edges.write(e, u=u, v=v)

    def relabel(self) -> None:
        """In a flat forest, put the smallest vertex of each tree in the place of every `parent`."""
        p, vertices = self.p, self.vertices
        p.phase("relabel")
        with self.each_vertex() as v:
            root = vertices.read(v).old
            with p.when(below(v, vertices.read(root).parent)):
                vertices.write_least(root, parent=v)
        with self.each_vertex() as v:
            vertices.write(v, parent=vertices.read(vertices.read(v).old).parent)


class EdgeCore(ArrayCore):
    """A core that stores an edge list."""

    parameters: ClassVar[tuple[Parameter, ...]] = (size_up_to(MOST_CELLS), EDGES, LANES)
    statuses = (Status.OK, Status.RANGE, Status.FULL)

    def check(self, **values: Any) -> None:
        if values["edges"] is None:
            self.parameters[0].check(values["size"])
            values["edges"] = 4 * values["size"]
        super().check(**values)

    def store_edges(
        self,
        p: Lane,
        *,
        ordered: bool = False,
        given: bool = False,
        columns: Mapping[str, Any] | None = None,
    ) -> EdgeList:
        """Store every field of the packet's beats, and further `columns`, set to 0.

        With `ordered`, `u` is the smaller end. With `given`, that column has a copy of both ends.
        """
        ends = dict.fromkeys(("u", "v"), bits_for_index(self.size))
        fields = {f.name: f.width for f in self.input_format.fields} | ends
        copy, more = {"given": ends} if given else {}, columns or {}
        table = p.table("edges", self.params["edges"], **fields, **copy, **more)

        def record(beat: Any) -> dict[str, Any]:
            p.fail(Status.RANGE, (beat.u >= self.size) | (beat.v >= self.size))
            values = {name: beat[name] for name in fields} | dict.fromkeys(more, 0)
            if ordered:
                u, v = (beat[end][:width] for end, width in ends.items())
                less = p.wire(u < v)
                values |= {"u": Mux(less, u, v), "v": Mux(less, v, u)}
            if given:
                values["given"] = {"u": beat.u, "v": beat.v}
            return values

        return EdgeList(p, table, self.receive(p, table, record))

    def receive_edges(self, p: Lane, **columns: Any) -> Forest:
        """Store the edges, and make each vertex a tree of its own, with further `columns` of 0."""
        return Forest.of_singletons(self.store_edges(p), self.size, **columns)
