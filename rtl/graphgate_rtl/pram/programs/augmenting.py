"""Storing each edge at an end that has room for it, by augmenting paths (HMS 4.4).

The edges' table has `u`, the end that stores the edge, `v`, its other end, and whether it `counts`.
"""

from typing import Any

from amaranth import Mux, Value, signed

from ...params import bits_for_index
from ..lane import Table
from .edges import EdgeList


def load_columns(size: int, edges: EdgeList) -> dict[str, Any]:
    """What `augment` needs in the vertices' table. `room` is negative where there are too many."""
    vertex, edge = bits_for_index(size), bits_for_index(edges.table.length)
    found = {"source": vertex, "by": edge, "before": vertex}
    return {"room": signed(vertex + 6), "reached": 1, "found": found, "has_goal": 1, "goal": vertex}


def augment(edges: EdgeList, vertices: Table, *, most: int) -> Value:
    """Move edges until no path leads from a vertex with too many to one with room.

    Returns a shared flag: whether some vertex still has too many. `most` bounds the rounds.
    """
    p = edges.p
    is_over_full = p.shared("is_over_full")
    with p.loop(most=most) as rounds:
        p.set(is_over_full, 0)
        p.phase("search")
        with p.each(vertices.length) as v:
            is_source = vertices.read(v).room < 0
            vertices.write(v, reached=is_source, found={"source": v}, has_goal=0)
            with p.when(is_source):
                p.set(is_over_full, 1)
        with p.when_any(is_over_full):
            _search(edges, vertices)
            p.phase("reverse")
            with p.each(vertices.length) as v:
                me = vertices.read(v)
                with p.when_any(me.has_goal):
                    _reverse(edges, vertices, v, me)
                    rounds.again()
        p.count_round()
    return is_over_full


def _search(edges: EdgeList, vertices: Table) -> None:
    """Grow a tree from each source, along stored edges, until it reaches a vertex with room.

    A vertex joins one tree only, so the trees' paths are apart, and can be reversed at once.
    """
    p = edges.p
    with p.loop(most=vertices.length) as growing:
        with edges.each() as e:
            edge = edges.table.read(e)
            tail, head = vertices.read(edge.u), vertices.read(edge.v)
            with p.when_any(edge.counts & tail.reached & (tail.room <= 0) & ~head.reached):
                source = tail.found.source
                with p.when(~vertices.read(source).has_goal):
                    found = {"source": source, "by": e, "before": edge.u}
                    vertices.write(edge.v, reached=1, found=found)
                    growing.again()
                    # Of several lanes, only the one whose write stayed has reached the head.
                    with p.when((head.room > 0) & (vertices.read(edge.v).found.by == e)):
                        vertices.write(source, has_goal=1, goal=edge.v)


def _reverse(edges: EdgeList, vertices: Table, source: Value, me: Any) -> None:
    """Turn each edge of the path from `source` to its goal round, so that its head stores it."""
    p = edges.p
    vertices.write(source, room=me.room + 1)
    vertices.write(me.goal, room=vertices.read(me.goal).room - 1)
    head = p.keep(me.goal)
    with p.loop(most=vertices.length) as walking, p.when(head != source):
        found = vertices.read(head).found
        edges.table.write(found.by, u=head, v=found.before)
        walking.again(found.before != source)
        p.set(head, found.before)


def store_where_roomier(edges: EdgeList, vertices: Table) -> None:
    """A first guess, which leaves few paths to find. `room` is each vertex's limit at the start."""
    p = edges.p
    p.phase("guess")
    with edges.each() as e:
        edge = edges.table.read(e)
        with p.when_any(edge.counts):
            turns = p.keep(vertices.read(edge.u).room < vertices.read(edge.v).room)
            u, v = p.keep(Mux(turns, edge.v, edge.u)), p.keep(Mux(turns, edge.u, edge.v))
            edges.table.write(e, u=u, v=v)
            with vertices.in_turn(u):
                vertices.write(u, room=vertices.read(u).room - 1)
