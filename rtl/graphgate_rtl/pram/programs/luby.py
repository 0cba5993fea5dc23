"""Maximal independent sets and colourings, by Luby's random symmetry breaking."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Mux, Value
from amaranth.lib import data

from ...packets import Field, PacketFormat, edge_format
from ...params import bits_for_index
from ..core import SEED
from ..lane import Lane, Loop, Table
from .degrees import count_degrees, degree_columns, repeat_columns
from .edges import EdgeCore, EdgeList

#: A priority has this many bits more than a vertex's number. Then among any set of vertices, the
#: least priority is tied at most one time in four.
_SPARE_BITS = 2


class _Luby(EdgeCore):
    parameters = (*EdgeCore.parameters, SEED)

    def __init__(
        self, *, size: int, edges: int | None = None, lanes: int = 4, seed: int = 0
    ) -> None:
        self.check(size=size, edges=edges, lanes=lanes, seed=seed)
        answer = PacketFormat(
            f"{size} beats; beat v is about vertex v", (self._answer_field(),), most=size
        )
        super().__init__(edge_format(size), answer)

    def _answer_field(self) -> Field:
        raise NotImplementedError

    @property
    def priority_bits(self) -> int:
        return bits_for_index(self.size) + _SPARE_BITS

    def _draw(self, p: Lane) -> Value:
        """A fresh random priority. The lower one wins."""
        return Cat(p.toss() for _ in range(self.priority_bits))


@contextmanager
def _live_edges(edges: EdgeList, vertices: Table) -> Iterator[tuple[Any, Any, Any]]:
    """A parallel step over the edges between two undecided vertices, with those two's records."""
    with edges.each() as e:
        edge = edges.table.read(e)
        at_u, at_v = vertices.read(edge.u), vertices.read(edge.v)
        with edges.p.when(at_u.live & at_v.live & (edge.u != edge.v)):
            yield edge, at_u, at_v


class LubyIndependentSet(_Luby):
    """A maximal independent set by Luby's algorithm, on the processor array.

    In a round every undecided vertex draws a random priority. One that beats all its undecided
    neighbours joins the set, and they drop out. A round removes a fixed share of the edges on
    average, so O(log size) rounds are enough with high probability. The seed chooses the set.
    """

    def _answer_field(self) -> Field:
        return Field("member", 1, "1 if the vertex is in the set")

    def round_bound(self) -> int:
        """For any seed: the best undecided vertex always wins."""
        return self.size

    def program(self, p: Lane) -> None:
        edges = self.store_edges(p, ordered=True)
        flags = dict.fromkeys(("live", "member", "beaten", "covered"), 1)
        vertices = p.table("vertices", self.size, priority=self.priority_bits, **flags)
        p.phase("initialize")
        with p.each(self.size) as v:
            vertices.write(v, live=1, member=0, beaten=0, covered=0, priority=self._draw(p))

        with p.loop(most=self.round_bound()) as rounds:
            p.phase("compete")
            with _live_edges(edges, vertices) as (edge, at_u, at_v):
                vertices.write(Mux(at_v.priority < at_u.priority, edge.u, edge.v), beaten=1)
            p.phase("cover")
            with _live_edges(edges, vertices) as (edge, at_u, at_v):
                with p.when(~at_u.beaten | ~at_v.beaten):
                    vertices.write(Mux(at_u.beaten, edge.u, edge.v), covered=1)
            p.phase("decide")
            with p.each(self.size) as v:
                me = vertices.read(v)
                with p.when(me.live):
                    live = p.wire(me.beaten & ~me.covered)
                    vertices.write(
                        v, live=live, member=~me.beaten, beaten=0, priority=self._draw(p)
                    )
                    rounds.again(live)
            p.count_round()
        self.send(p, vertices, self.size, lambda vertex: {"member": vertex.member})


@dataclass(frozen=True)
class _Palettes:
    """A vertex of degree d has a palette of the colours 0 to d, so one of them is always free.

    The palettes lie end to end in `entries`, each from its vertex's `start`. They take `total`
    entries, two per edge and one per vertex, however large a hub is.
    """

    p: Lane
    vertices: Table
    entries: Table
    total: Value

    def lay_out(self) -> None:
        p, vertices = self.p, self.vertices
        p.phase("palettes")
        with p.each(vertices.length) as v:
            degree = vertices.read(v).degree
            with vertices.in_turn(0):  # a prefix sum, one lane after another
                start = p.keep(self.total)
                p.set(self.total, self.total + degree + 1)
            vertices.write(v, start=start)
            color, filling = p.keep(0, len(degree)), p.keep(1)
            with p.loop(most=vertices.length) as colors, p.when(filling):
                self.entries.write(start + color, owner=v, color=color, taken=0)
                colors.again(color != degree)
                p.set(filling, color != degree)
                p.set(color, color + 1)

    def strike(self, vertex: Any, color: Value) -> None:
        """Take `color` out of the palette of the vertex with this record, if it is there."""
        with self.p.when(color <= vertex.degree):
            self.entries.write(self.p.keep(vertex.start + color), taken=1)


class LubyColoring(_Luby):
    """A proper colouring by random trials, after Luby and Johansson, on the processor array.

    In a round every uncoloured vertex picks at random a colour that no neighbour has, and keeps it
    unless a neighbour picked it too, with a better priority. No vertex gets a colour above its
    degree, and O(log size) rounds are enough with high probability. The seed chooses the colouring.
    """

    def _answer_field(self) -> Field:
        return Field("color", bits_for_index(self.size), "from 0 to the vertex's degree")

    def round_bound(self) -> int:
        """For any seed: once every colour is on offer, the best uncoloured vertex always wins."""
        return bits_for_index(self.size) + self.size

    def program(self, p: Lane) -> None:
        edges = self.store_edges(p, ordered=True, columns=repeat_columns())
        width, most = bits_for_index(self.size), 2 * edges.table.length + self.size
        # As a number, a pick is ordered by its priority, and `absent` loses to all.
        pick = data.StructLayout({"color": width, "priority": self.priority_bits, "absent": 1})
        columns = {"pick": pick, "live": 1, "beaten": 1, "start": range(most)}
        vertices = p.table("vertices", self.size, **columns, **degree_columns(self.size, edges))
        entries = p.table("palettes", most, owner=width, color=width, taken=1)
        palettes = _Palettes(p, vertices, entries, p.shared("entries", range(most + 1)))

        p.phase("initialize")
        with p.each(self.size) as v:
            vertices.write(v, live=1, beaten=0, pick={"absent": 1}, degree=0)
        count_degrees(edges, vertices)
        palettes.lay_out()

        # Round r offers only the colours below 2^r, which keeps a hub from a needlessly high one.
        offered = p.shared("offered", width)
        with p.loop(most=self.round_bound()) as rounds:
            self._pick(palettes, offered)
            self._compete(edges, vertices)
            self._strike(edges, palettes)
            self._decide(p, vertices, rounds)
            p.set(offered, Cat(1, offered))
            p.count_round()
        self.send(p, vertices, self.size, lambda vertex: {"color": vertex.pick.color})

    def _pick(self, palettes: _Palettes, offered: Value) -> None:
        """Every free colour draws a priority, and its vertex picks the one with the least."""
        p, vertices = palettes.p, palettes.vertices
        p.phase("pick")
        with p.each(palettes.total, most=palettes.entries.length) as k:
            entry = palettes.entries.read(k)
            with p.when(~entry.taken & (entry.color & ~offered == 0)):
                owner = vertices.read(entry.owner)
                pick = {"color": entry.color, "priority": self._draw(p)}
                offer = Value.cast(p.wire(pick, owner.pick.shape()))
                with p.when(owner.live & (offer < Value.cast(owner.pick))):
                    vertices.write_least(entry.owner, pick=offer)

    def _compete(self, edges: EdgeList, vertices: Table) -> None:
        p = edges.p
        p.phase("compete")
        with _live_edges(edges, vertices) as (edge, at_u, at_v):
            first, second = at_u.pick, at_v.pick
            with p.when(~first.absent & ~second.absent & (first.color == second.color)):
                vertices.write(Mux(second.priority < first.priority, edge.u, edge.v), beaten=1)

    def _strike(self, edges: EdgeList, palettes: _Palettes) -> None:
        """The colour of a winner leaves the palettes of its neighbours that go on."""
        p = edges.p
        p.phase("strike")
        with _live_edges(edges, palettes.vertices) as (_, at_u, at_v):
            u_won = p.wire(_won(at_u))
            with p.when(u_won != _won(at_v)):
                loser = p.keep(Mux(u_won, at_v, at_u), at_u.shape())
                palettes.strike(loser, p.keep(Mux(u_won, at_u.pick.color, at_v.pick.color)))

    def _decide(self, p: Lane, vertices: Table, rounds: Loop) -> None:
        p.phase("decide")
        with p.each(self.size) as v:
            me = vertices.read(v)
            with p.when(me.live):
                pick = {"color": me.pick.color, "absent": 1}
                vertices.write(v, live=~_won(me), beaten=0, pick=pick)
                rounds.again(~_won(me))


def _won(vertex: Any) -> Value:
    return ~vertex.pick.absent & ~vertex.beaten
