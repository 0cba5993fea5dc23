"""What the rules on edge streams share: the input packet, and how an edge enters a bank."""

from typing import Any, ClassVar

from amaranth import Module, Mux, Value

from ..packets import Field, PacketFormat, vertex_field
from ..parts.compare import below
from ..status import Status
from .machine import BankCore
from .visit import Visit


class EdgeRule(BankCore):
    """A message (`to`, `other`) says that two vertices are connected. It goes to the larger."""

    statuses: ClassVar[tuple[Status, ...]] = (Status.OK, Status.RANGE, Status.FULL)
    SIGNS = (Status.RANGE,)

    def edge_format(self, *more: Field) -> PacketFormat:
        """The input's format, with `more` fields of each edge."""
        self.last_field = vertex_field(
            "last_vertex", self.size, "n - 1; read in the first beat only"
        )
        end, lanes = self.last_field.width, self.lanes
        return PacketFormat(
            f"at least one beat, each with {lanes} edges; a loop such as (0, 0) is no edge",
            (
                Field("u", end, "element k is one end of edge k", lanes),
                Field("v", end, "element k is its other end", lanes),
                *more,
                self.last_field,
            ),
        )

    def ends_of(self, visit: Visit, beat: Any) -> tuple[Value, Value, Value]:
        """The ends of a bank's edge in `beat`, and whether either is past the last vertex."""
        u, v = beat.u[visit.number], beat.v[visit.number]
        stray = below(visit.last, u) | below(visit.last, v)
        return u[: self.address_bits], v[: self.address_bits], stray

    def compare_ends(self, visit: Visit) -> None:
        """Compare `other` with its `rival`, the parent. A new edge's rival is its first end, so
        that the same comparator puts its ends in order.
        """
        compute = visit.pipeline.compute
        compute.rival = Mux(compute.is_item, compute.message.to, compute.word.parent)
        compute.other_is_lower = below(compute.message.other, compute.rival)
        compute.differs = compute.message.other != compute.rival

    def join(
        self, m: Module, visit: Visit, other: Value, rival: Value, *, when: Value, **fields: Any
    ) -> None:
        """In a case: send the two on to the larger, unless they are one vertex."""
        decide = visit.pipeline.decide
        with m.If(decide.other_is_lower):
            visit.send(to=rival, other=other, when=when & decide.differs, **fields)
        with m.Else():
            visit.send(to=other, other=rival, when=when & decide.differs, **fields)
