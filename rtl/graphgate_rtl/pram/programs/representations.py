"""Sparse representations and matchings on the array (Hochschild, Mayr and Siegel 4.4)."""

import math
from typing import Any

from amaranth import Cat, Mux, Value

from ...packets import SPARSITY, edge_format, list_format, matching_format
from ...params import bits_for_index
from ...status import Status
from ..lane import Lane, Table
from .augmenting import augment, load_columns, store_where_roomier
from .blocks import has_odd_cycle
from .degrees import choose_copies, count_degrees, degree_columns, repeat_columns
from .edges import EdgeCore, EdgeList
from .rooting import RootedForest, joining_rounds


class _Representation(EdgeCore):
    """Answers with a list of `slots` edges for each vertex."""

    parameters = (*EdgeCore.parameters, SPARSITY)
    #: The slots of a list, in multiples of c.
    _ROOM: int

    def __init__(
        self, *, size: int, edges: int | None = None, lanes: int = 4, sparsity: int = 3
    ) -> None:
        self.check(size=size, edges=edges, lanes=lanes, sparsity=sparsity)
        self.slots = self._ROOM * sparsity
        super().__init__(edge_format(size), list_format(size, self.slots))

    def _start(self, p: Lane) -> tuple[EdgeList, Table]:
        """The edges, and an empty list for each vertex."""
        edges = self.store_edges(p, ordered=True, columns=repeat_columns())
        entries = {"present": self.slots, "neighbours": self.slots * bits_for_index(self.size)}
        lists = p.table("lists", self.size, **entries)
        with p.each(self.size) as v:
            lists.write(v, present=0, neighbours=0)
        return edges, lists

    def _append(self, lists: Table, v: Value, neighbour: Value) -> None:
        with lists.in_turn(v):
            own = lists.read(v)
            lists.write(v, present=Cat(1, own.present), neighbours=Cat(neighbour, own.neighbours))

    def _answer(self, p: Lane, lists: Table, is_refuted: Value) -> None:
        def beat(own: Any) -> dict[str, Any]:
            return {"answer": ~is_refuted, "present": own.present, "neighbours": own.neighbours}

        self.send(p, lists, self.size, beat)


class Peel(_Representation):
    """A 2c-representation, by peeling (Hochschild, Mayr and Siegel 4.4).

    In a round, all vertices with at most 2c neighbours left take their edges and leave. In a
    c-sparse graph that is at least one in 2c + 1, so the answer 0 proves that it is not c-sparse.
    """

    _ROOM = 2

    def round_bound(self) -> int:
        """Lemma 4.1. A graph that is not gone by then is refuted."""
        return math.floor(math.log(self.size, 1 + 1 / self.slots)) + 1

    def program(self, p: Lane) -> None:
        edges, lists = self._start(p)
        vertices = p.table("vertices", self.size, **degree_columns(self.size, edges), leaves=1)
        with p.each(self.size) as v:
            vertices.write(v, degree=0)
        count_degrees(edges, vertices)
        stays, moves = p.shared("stays"), p.shared("moves")
        with p.loop(most=self.round_bound()) as rounds:
            p.phase("peel")
            p.set(stays, 0)
            p.set(moves, 0)
            with p.each(self.size) as v:
                vertices.write(v, leaves=vertices.read(v).degree <= self.slots)
            with edges.each() as e:
                edge = edges.table.read(e)
                u_leaves, v_leaves = (vertices.read(end).leaves for end in (edge.u, edge.v))
                with p.when(edge.counts & ~u_leaves & ~v_leaves):
                    p.set(stays, 1)
                # If both ends leave, only the smaller takes the edge.
                with p.when_any(edge.counts & (u_leaves | v_leaves)):
                    taker = p.keep(Mux(u_leaves, edge.u, edge.v))
                    other = p.keep(Mux(u_leaves, edge.v, edge.u))
                    edges.table.write(e, settled=1, counts=0)
                    p.set(moves, 1)
                    self._append(lists, taker, other)
                    with vertices.in_turn(other):
                        vertices.write(other, degree=vertices.read(other).degree - 1)
            p.count_round()
            rounds.again(stays & moves & (p.rounds < self.round_bound()))
        self._answer(p, lists, stays)


class OrientAugment(_Representation):
    """A c-representation, by augmenting paths (Hochschild, Mayr and Siegel 4.4).

    Each edge is stored at one end. While a vertex has more than c, a path of stored edges from it
    to a vertex with room is reversed. If there is none, the vertices that it reaches have more than
    c edges each among them. So the answer is 1 exactly if the graph is c-sparse.
    """

    _ROOM = 1

    def round_bound(self) -> int:
        """Each round but the last moves an edge for good."""
        return self.params["edges"] + 1

    def program(self, p: Lane) -> None:
        edges, lists = self._start(p)
        tags = {"tag": bits_for_index(edges.table.length)}
        vertices = p.table("vertices", self.size, **load_columns(self.size, edges), **tags)
        with p.each(self.size) as v:
            vertices.write(v, room=self.slots)
        choose_copies(edges, vertices)
        store_where_roomier(edges, vertices)
        is_refuted = augment(edges, vertices, most=self.round_bound())
        p.phase("list")
        with edges.each() as e:
            edge = edges.table.read(e)
            with p.when_any(edge.counts):
                self._append(lists, edge.u, edge.v)
        self._answer(p, lists, is_refuted)


class MatchingAugment(EdgeCore):
    """A maximum matching of a bipartite graph, as a representation (HMS Theorem 4.4).

    The depths in a spanning forest give the two sides; an odd cycle gets the status `MALFORMED`.
    Every edge is first stored at its odd end, which must give one away. An even vertex has room for
    one. When augmenting paths can move no more, the edges at the even vertices are the matching.
    """

    statuses = (*EdgeCore.statuses, Status.MALFORMED)  # type: ignore[assignment]

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self.check(size=size, edges=edges, lanes=lanes)
        super().__init__(edge_format(size), matching_format(size))

    def _most_paths(self) -> int:
        return self.size // 2 + 1

    def round_bound(self) -> int:
        return joining_rounds(self.size) + self._most_paths()

    def program(self, p: Lane) -> None:
        edges = self.store_edges(p, columns={"counts": 1})
        rooted = RootedForest.of(edges, self.size)
        p.fail(Status.MALFORMED, has_odd_cycle(rooted))
        loads = p.table("loads", self.size, **load_columns(self.size, edges))
        mates = p.table("mates", self.size, mate=bits_for_index(self.size), present=1)
        with p.each(self.size) as v:
            loads.write(v, room=Mux(rooted.side(v), -1, 1))
            mates.write(v, mate=0, present=0)
        with edges.each() as e:
            edge = edges.table.read(e)
            is_odd = rooted.side(edge.u)
            u, v = Mux(is_odd, edge.u, edge.v), Mux(is_odd, edge.v, edge.u)
            edges.table.write(e, u=u, v=v, counts=edge.u != edge.v)
        augment(edges, loads, most=self._most_paths())
        p.phase("list")
        with edges.each() as e:
            edge = edges.table.read(e)
            with p.when(edge.counts & ~rooted.side(edge.u)):
                mates.write(edge.u, mate=edge.v, present=1)
                mates.write(edge.v, mate=edge.u, present=1)
        self.send(p, mates, self.size, lambda v: {"mate": v.mate, "present": v.present})
