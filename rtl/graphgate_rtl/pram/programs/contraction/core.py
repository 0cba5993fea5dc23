"""The core that joins a scheme and an algebra."""

from typing import Any, ClassVar

from ....packets import PacketFormat
from ....params import Parameter, ParameterError, bits_for_index
from ....status import Status
from ...core import ArrayCore
from ...lane import Lane, shape_of
from ..lists import pointer
from ..parents import link_checker, link_fields
from .algebra import Algebra
from .basic import RakeCompress
from .bridges import MContract
from .isolate import Isolate
from .shunt import Shunt
from .tree import Scheme, Tree

SCHEMES: dict[str, Scheme] = {
    "rake-compress": RakeCompress(),
    "shunt": Shunt(),
    "isolate": Isolate(),
    "m-contract": MContract(),
}


class Contraction(ArrayCore):
    """Evaluates an `Algebra` at every vertex of a rooted tree, by one of `SCHEMES`.

    A packet has a beat for each vertex, with its parent. The children of a vertex are in the order
    of their beats. `degrees` holds the numbers of children that the core takes; None is any.
    """

    statuses: ClassVar[tuple[Status, ...]] = (
        Status.OK,
        Status.RANGE,
        Status.FULL,
        Status.CYCLE,
        Status.DEGREE,
        Status.MALFORMED,
    )

    def __init__(
        self, *, algebra: Algebra, scheme: str, size: int, lanes: int = 4, **more: Any
    ) -> None:
        """`more` has the values of the further `parameters` of a subclass."""
        self.check(size=size, lanes=lanes, **more)
        self._setup(algebra, scheme)

    def _setup(self, algebra: Algebra, scheme: str) -> None:
        Parameter("scheme", "", choices=tuple(SCHEMES)).check(scheme)
        self.algebra, self.scheme = algebra, SCHEMES[scheme]
        if algebra.binary_form and self.scheme.degrees:
            raise ParameterError(f"{scheme} cannot take an algebra with `binary_form`")
        limits = [each for each in (algebra.degrees, self.scheme.degrees) if each is not None]
        allowed = tuple(d for d in range(3) if all(d in each for each in limits))
        self.degrees = allowed if limits else None
        links = link_fields(self.size)
        super().__init__(
            PacketFormat(f"1 to {self.size} beats; beat v is vertex v", (*links, *algebra.inputs)),
            PacketFormat(
                "a beat for each vertex, in the same order", algebra.outputs, most=self.size
            ),
        )

    def round_bound(self) -> int:
        """The most rounds of contraction on any tree."""
        return self.scheme.round_bound(self.size, self.lanes)

    def program(self, p: Lane) -> None:
        algebra = self.algebra
        linked = self.scheme.linked or algebra.binary_form or self.degrees is not None
        tree = self._receive_tree(p, linked)
        p.phase("link")
        if linked:
            tree.link(sides=True)
        if self.degrees is not None:
            tree.check_degrees(self.degrees)
        if algebra.binary_form:
            tree.make_binary()
        self.scheme.run(tree)
        if algebra.finishes:
            p.phase("finish")
            with tree.each() as v:
                tree.vertices.write(v, state=algebra.finish(p, tree.vertices.read(v).state))
        self.send(p, tree.vertices, tree.count, lambda vertex: algebra.answer(vertex.state))

    def _receive_tree(self, p: Lane, linked: bool) -> Tree:
        algebra, size, width = self.algebra, self.size, bits_for_index(self.size)
        slot = {"slot": width} if self.scheme.slots else {}
        edge = shape_of({"parent": width, "side": 1, **slot, "form": algebra.form})
        more = self.scheme.columns(size, algebra, edge)
        if linked:
            more |= {"missing": width, "last": pointer(size), "previous": pointer(size)}
        if algebra.rises:
            more["source"] = {"child": width, "side": 1, "form": algebra.form, "valid": 1}
        vertices = p.table("vertices", size, state=algebra.state, edge=edge, root=1, **more)
        check_link, check_links = link_checker(p, size)

        def record(beat: Any) -> dict[str, Any]:
            first = {"parent": check_link(beat), "form": algebra.identity}
            own = {"state": algebra.start(p, beat), "edge": first, "root": beat.root}
            return own | dict.fromkeys(more, 0)

        count = self.receive(p, vertices, record)
        check_links(count)
        return Tree(p, algebra, vertices, count)
