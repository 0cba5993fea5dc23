"""Spanning forests by Liu and Tarjan's algorithms S, R and RA, as their section 6 describes."""

from dataclasses import dataclass
from typing import Any, ClassVar

from amaranth import Value
from amaranth.lib import data

from ...packets import PacketFormat, forest_format
from ...params import bits_for_index
from ..lane import Lane
from .components import AlgorithmR, AlgorithmRA, AlgorithmS, ComponentsCore
from .edges import EdgeList, Forest


@dataclass(frozen=True)
class LinkedForest(Forest):
    """Each vertex keeps in `link` the edge, as it was given, that made it a child.

    In these algorithms only a root takes a parent from another tree, and never becomes one again.
    """

    @classmethod
    def of_edges(cls, edges: EdgeList, size: int) -> Forest:
        width = bits_for_index(size)
        link = data.StructLayout({"u": width, "v": width, "parent": width, "present": 1})
        return cls.of_singletons(edges, size, link=link)

    def adopt(self, child: Value, parent: Value, edge: Any) -> None:
        super().adopt(child, parent, edge)
        given = edge.given if "given" in self.edges.store.layout.members else edge
        # Links are ordered by `parent` first, so the same offer wins both writes.
        link = {"u": given.u, "v": given.v, "parent": parent, "present": 1}
        self.vertices.write_least(child, link=link)


class _Spanning(ComponentsCore):
    """Turns a components core into one that answers with the edges that joined its trees."""

    #: Whether the algorithm moves its edges, so that each must keep a copy of its ends.
    _ALTERS: ClassVar[bool] = False

    def _answer_format(self) -> PacketFormat:
        return forest_format(self.size)

    def _start(self, p: Lane) -> Forest:
        return LinkedForest.of_edges(self.store_edges(p, given=self._ALTERS), self.size)

    def _answer(self, forest: Forest) -> None:
        def beat(vertex: Any) -> dict[str, Any]:
            return {"u": vertex.link.u, "v": vertex.link.v, "present": vertex.link.present}

        self.send(forest.p, forest.vertices, self.size, beat)


class SpanningS(_Spanning, AlgorithmS):
    """A spanning forest by Liu and Tarjan's algorithm S.

    A round is a parent-connect, and then shortcuts until every tree is flat. An edge that makes a
    root a child is that vertex's beat of the answer.
    """


class SpanningR(_Spanning, AlgorithmR):
    """A spanning forest by Liu and Tarjan's algorithm R.

    A round is a parent-root-connect and `shortcuts` shortcuts. An edge that makes a root a child is
    that vertex's beat of the answer.
    """


class SpanningRA(_Spanning, AlgorithmRA):
    """A spanning forest by Liu and Tarjan's algorithm RA.

    A round is a direct-root-connect, `shortcuts` shortcuts and an alter. An edge that makes a root
    a child is that vertex's beat of the answer, with the ends that it came with.
    """

    _ALTERS = True
