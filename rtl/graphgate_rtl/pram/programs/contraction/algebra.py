"""What a scheme needs from an application (Reid-Miller, Miller and Modugno 2.2.3)."""

from collections.abc import Mapping
from typing import Any

from amaranth import Value

from ....packets import Field
from ...lane import Lane


class Algebra:
    """The arithmetic of a tree problem, written once for every scheme.

    A vertex has a `state`. An edge has a `form`, which stands for the vertices that were
    compressed out of it. A finished vertex sends its parent a `label`. Each of the three is a
    struct, given as a dict of widths; methods get views of them, and return views or dicts.

    `side` is 0 for a vertex's first child and 1 for its second; it means something only with
    `degrees` or `binary_form`. `p` is the lane, for work that takes more than one cycle.
    """

    #: The fields of a beat in, after `parent` and `root`, and those of a beat out.
    inputs: tuple[Field, ...] = ()
    outputs: tuple[Field, ...]

    state: Mapping[str, Any]
    form: Mapping[str, Any]
    label: Mapping[str, Any] = {"nothing": 1}
    #: The form of an edge of the input. Absent members are 0, here and in every other dict.
    identity: Mapping[str, int] = {}

    #: Values flow up, by `mark`, `rake`, `merge` and `uncompress`; and down, by `unrake`.
    rises = True
    descends = False
    #: The numbers of children that a vertex may have, of 0, 1 and 2; None for any number.
    degrees: tuple[int, ...] | None = None
    #: See any tree as a binary one: a first child on side 0, and a next sibling on side 1.
    binary_form = False

    def start(self, p: Lane, beat: Any) -> Any:
        """A vertex's first state. It must take a single cycle, and may call `p.fail`."""
        raise NotImplementedError

    def check(self, p: Lane, vertex: Any, leaf: Value) -> None:
        """With `degrees`: call `p.fail` if this vertex cannot be a leaf, or must be one."""

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        """The label that a finished child sends up an edge."""
        return {}

    def rake(self, p: Lane, vertex: Any, side: Value, label: Any) -> Any:
        """The state of `vertex` after it takes in a label. Labels come in any order."""
        return vertex

    def merge(self, p: Lane, first: Any, second: Any) -> Any:
        """One label with the effect of two. Only trees of any degree need it."""
        if self.rises:
            raise NotImplementedError(f"{type(self).__name__} needs `merge` or `degrees`")
        return first

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        """One form for two edges and the vertex between, which lacks only its child on `side`."""
        raise NotImplementedError

    def uncompress(self, p: Lane, vertex: Any, side: Value, form: Any, child: Any) -> Any:
        """Finish a compressed vertex, now that the child it lacked is finished."""
        return self.rake(p, vertex, side, p.keep(self.mark(p, form, child), self.label))

    def unrake(self, p: Lane, parent: Any, side: Value, form: Any, vertex: Any) -> Any:
        """Give a finished vertex, raked or compressed, what comes down from its parent.

        The parent has had its own share. What `mark` makes of the vertex must not change.
        """
        return vertex

    #: Whether `finish` is to be applied to every vertex.
    finishes = False

    def finish(self, p: Lane, vertex: Any) -> Any:
        """A last step before the answer. It may call `p.fail`."""
        return vertex

    def answer(self, vertex: Any) -> Mapping[str, Any]:
        """The `outputs` of a vertex."""
        return {field.name: vertex[field.name] for field in self.outputs}
