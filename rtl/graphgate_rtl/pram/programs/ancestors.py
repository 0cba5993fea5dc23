"""Lowest common ancestors: Exercise 2.14 of Reid-Miller, Miller and Modugno."""

from typing import Any

from amaranth import Mux

from ...packets import Field, PacketFormat, vertex_field
from ...params import Parameter, bits_for_index, size_up_to
from ...status import Status
from ..core import LANES, MOST_CELLS, ArrayCore, log2_up
from ..lane import Lane, Table
from .parents import TREE_STATUSES, Parents, link_checker, link_fields

_QUERIES = Parameter("queries", "the most pairs in a packet; `size` unless given", 1, 1 << 20)


class Jump(ArrayCore):
    """The lowest common ancestor of each of some pairs of a rooted tree's vertices.

    Pointer jumping gives each vertex its depth d, and one long jump: up by the greatest power of
    two that divides d. The two vertices of a pair then climb, by a jump where that cannot take them
    past their ancestor, and else by one edge. That takes O(log^2 size) steps, and one pointer for
    each vertex where a table of all the powers would take log size.
    """

    parameters = (size_up_to(MOST_CELLS), _QUERIES, LANES)
    statuses = TREE_STATUSES
    #: A vertex may have any number of children.
    degrees = None

    def __init__(self, *, size: int, queries: int | None = None, lanes: int = 4) -> None:
        self.check(size=size, queries=size if queries is None else queries, lanes=lanes)
        fields = (
            *link_fields(size),
            Field("pair", 1, "1 if the beat is a pair; then only `u` and `v` count"),
            vertex_field("u", size, "one vertex of the pair"),
            vertex_field("v", size, "the other"),
        )
        ancestor = Field("ancestor", bits_for_index(size), "the deepest vertex above or at both")
        super().__init__(
            PacketFormat("a beat for each vertex, from 0; among them, one for each pair", fields),
            PacketFormat(
                "a beat for each pair, in the same order", (ancestor,), most=self.params["queries"]
            ),
        )

    def round_bound(self) -> int:
        """The rounds that lengthen the jumps."""
        return log2_up(self.size)

    def program(self, p: Lane) -> None:
        tree, pairs, asked = self._receive(p)
        tree.measure()
        _find_jumps(tree)
        p.phase("climb")
        with p.each(asked, most=pairs.length) as k:
            pair = pairs.read(k)
            p.fail(Status.RANGE, (pair.u >= tree.count) | (pair.v >= tree.count))
            u, v = p.keep(pair.u), p.keep(pair.v)
            with p.loop(most=(log2_up(self.size) + 2) ** 2) as climbing, p.when(u != v):
                a, b = tree.vertices.read(u), tree.vertices.read(v)
                p.set(u, _step(p, u, a, b))
                p.set(v, _step(p, v, b, a))
                climbing.again()
            pairs.write(k, u=u, v=0)  # columns that are written together share a memory
        self.send(p, pairs, asked, lambda pair: {"ancestor": pair.u})

    def _receive(self, p: Lane) -> tuple[Parents, Table, Any]:
        size, width = self.size, bits_for_index(self.size)
        vertices = Parents.table(p, size, jump=width)
        pairs = p.table("pairs", self.params["queries"], u=width, v=width)
        count, asked = (p.shared("count", range(each.length + 1)) for each in (vertices, pairs))
        check_link, check_links = link_checker(p, size)
        with self.beats(p) as beat:
            with p.when(~beat.pair):
                parent = check_link(beat)
                self.append(p, vertices, count, lambda: Parents.record(beat, parent))
            with p.when(beat.pair):
                p.fail(Status.RANGE, (beat.u >= size) | (beat.v >= size))
                self.append(p, pairs, asked, lambda: {"u": beat.u, "v": beat.v})
        check_links(count)
        p.fail(Status.MALFORMED, asked == 0)
        return Parents(p, vertices, count), pairs, asked


def _find_jumps(tree: Parents) -> None:
    """In round k, a vertex whose depth 2^(k+1) divides doubles its jump.

    That jump ends at an odd multiple of 2^k, whose own jump is as long, and grows no more.
    """
    p, vertices, levels = tree.p, tree.vertices, log2_up(tree.vertices.length)
    low = p.shared("low", levels + 1)  # the bits of the depth that must be zero
    p.phase("lengthen")
    with tree.each() as v:
        parent = vertices.read(v).parent
        vertices.write(v, jump=Mux(parent.valid, parent.cell, v))
    with p.loop(most=levels) as doubling:
        p.set(low, low << 1 | 1)
        with tree.each() as v:
            me = vertices.read(v)
            with p.when((me.rank & low == 0) & (me.rank != 0)):
                vertices.write(v, jump=vertices.read(me.jump).jump)
                doubling.again()
        p.count_round()


def _step(p: Lane, vertex: Any, own: Any, other: Any) -> Any:
    """Where a vertex with the record `own` goes. The deeper one climbs, or both at one depth."""
    landing = p.wire(own.rank & (own.rank - 1), len(own.rank))  # the depth at its jump's end
    is_level = own.rank == other.rank
    may_jump = Mux(is_level, own.jump != other.jump, landing >= other.rank)
    return Mux(own.rank < other.rank, vertex, Mux(may_jump, own.jump, own.parent.cell))
