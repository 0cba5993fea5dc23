"""Rooted trees as a table of parents, for the programs that need no contraction scheme."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Mux, Value

from ...packets import Field, PacketFormat, vertex_field
from ...params import bits_for_index
from ...status import Status
from ..lane import Lane, Table
from .lists import Lists, jump_pointers, pointer, to

TREE_STATUSES = (Status.OK, Status.RANGE, Status.FULL, Status.CYCLE, Status.MALFORMED)


def link_fields(size: int) -> tuple[Field, Field]:
    return (
        vertex_field("parent", size, "the vertex's parent; it is ignored in the root"),
        Field("root", 1, "1 in the one vertex that has no parent"),
    )


def tree_format(size: int, *more: Field) -> PacketFormat:
    return PacketFormat(f"1 to {size} beats; beat v is vertex v", (*link_fields(size), *more))


def link_checker(p: Lane, size: int) -> tuple[Callable[[Any], Value], Callable[[Value], None]]:
    """Two checks of a packet's links. The first is for each beat, and gives its parent, which is 0
    for the root. The second is for the end, and takes the number of vertices.
    """
    rooted, highest = p.shared("rooted"), p.shared("highest", bits_for_index(size))

    def of_beat(beat: Any) -> Value:
        parent = p.wire(Mux(beat.root, 0, beat.parent))
        p.fail(Status.RANGE, parent >= size)
        p.fail(Status.MALFORMED, beat.root & rooted)
        p.set(rooted, rooted | beat.root)
        p.set(highest, Mux(parent > highest, parent, highest))
        return parent

    def at_end(count: Value) -> None:
        p.fail(Status.RANGE, highest >= count)
        p.fail(Status.CYCLE, ~rooted)

    return of_beat, at_end


@dataclass(frozen=True)
class Parents:
    """Vertices with a `parent`, which is nil for the root. After `measure`, `rank` is the depth."""

    p: Lane
    vertices: Table
    count: Value

    @staticmethod
    def table(p: Lane, size: int, /, **columns: Any) -> Table:
        link = pointer(size)
        return p.table("vertices", size, parent=link, succ=link, rank=range(size), **columns)

    @staticmethod
    def record(beat: Any, parent: Value) -> dict[str, Any]:
        link = to(parent, ~beat.root)
        return {"parent": link, "succ": link, "rank": ~beat.root}

    def each(self) -> Any:
        return self.p.each(self.count, most=self.vertices.length)

    def measure(self) -> None:
        """Pointer jumping, which also refuses a cycle."""
        jump_pointers(Lists(self.p, self.vertices, self.count), counted=False)
