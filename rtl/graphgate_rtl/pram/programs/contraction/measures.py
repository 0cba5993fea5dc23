"""The algebras of `tree --op`."""

from typing import Any

from amaranth import Mux, Value

from ....packets import Field
from ...lane import Lane
from .algebra import Algebra
from .tree import changed


def _larger(a: Value, b: Value) -> Value:
    return Mux(a < b, b, a)


class _Measure(Algebra):
    """One number of `width` bits for each vertex. State, form and label are each just a `value`."""

    def __init__(self, width: int, doc: str) -> None:
        self.outputs = (Field("value", width, doc),)
        self.state = self.form = {"value": width}
        if self.rises:
            self.label = {"value": width}

    def start(self, p: Lane, beat: Any) -> Any:
        return {}


class Size(_Measure):
    """A form is the number of vertices that it hides."""

    def __init__(self, size: int) -> None:
        super().__init__(size.bit_length(), "the vertices in the subtree, with its root")

    def start(self, p: Lane, beat: Any) -> Any:
        return {"value": 1}

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        return self.merge(p, form, child)

    def rake(self, p: Lane, vertex: Any, side: Value, label: Any) -> Any:
        return self.merge(p, vertex, label)

    def merge(self, p: Lane, first: Any, second: Any) -> Any:
        return {"value": first.value + second.value}

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        return {"value": above.value + vertex.value + below.value}


class Sum(Size):
    """A form is the sum of the values that it hides. Sums wrap, so they may be signed."""

    def __init__(self, width: int) -> None:
        _Measure.__init__(self, width, "the sum of the values in the subtree, with its root's")
        self.inputs = (Field("value", width, "the vertex's value"),)

    def start(self, p: Lane, beat: Any) -> Any:
        return {"value": beat.value}


class Distance(_Measure):
    """A form is the sum of the values that it hides. Sums wrap, so they may be signed."""

    rises, descends = False, True

    def __init__(self, width: int) -> None:
        super().__init__(width, "the sum of the values up to the root, without the root's")
        self.inputs = (Field("value", width, "the length of the edge to the parent"),)
        self.state = {"value": width, "own": width}

    def start(self, p: Lane, beat: Any) -> Any:
        return {"own": beat.value}

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        return {"value": above.value + vertex.own + below.value}

    def unrake(self, p: Lane, parent: Any, side: Value, form: Any, vertex: Any) -> Any:
        return changed(vertex, value=parent.value + form.value + vertex.own)


class Depth(_Measure):
    """A form is the number of levels that it hides."""

    rises, descends = False, True

    def __init__(self, size: int) -> None:
        super().__init__(size.bit_length(), "the edges up to the root")

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        return {"value": above.value + below.value + 1}

    def unrake(self, p: Lane, parent: Any, side: Value, form: Any, vertex: Any) -> Any:
        return {"value": parent.value + form.value + 1}


class Height(_Measure):
    """A form maps a child's height x to max(x + 1 + hidden, floor), which its parent reaches."""

    def __init__(self, size: int) -> None:
        super().__init__(size.bit_length(), "the edges down to the furthest leaf")
        self.form = dict.fromkeys(("hidden", "floor"), size.bit_length())

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        return {"value": _larger(p.keep(child.value + form.hidden + 1), form.floor)}

    def rake(self, p: Lane, vertex: Any, side: Value, label: Any) -> Any:
        return self.merge(p, vertex, label)

    def merge(self, p: Lane, first: Any, second: Any) -> Any:
        return {"value": _larger(first.value, second.value)}

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        least = p.keep({"value": _larger(vertex.value, below.floor)}, self.state)
        floor = self.mark(p, above, least)["value"]
        return {"hidden": above.hidden + below.hidden + 1, "floor": floor}


class Preorder(_Measure):
    """On a binary tree: a form is the vertices that it hides, and how many of them come before.

    A tree and its binary form have the same preorder, so either will do.
    """

    descends = True

    def __init__(self, size: int, *, binary_form: bool) -> None:
        width = size.bit_length()
        super().__init__(width, "the vertices before this one in preorder")
        self.binary_form, self.degrees = binary_form, None if binary_form else (0, 1, 2)
        self.state = dict.fromkeys(("value", "size", "left"), width)
        self.form = dict.fromkeys(("hidden", "before"), width)

    def start(self, p: Lane, beat: Any) -> Any:
        return {"size": 1}

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        return {"value": child.size + form.hidden}

    def rake(self, p: Lane, vertex: Any, side: Value, label: Any) -> Any:
        left = Mux(side, vertex.left, label.value)
        return changed(vertex, size=vertex.size + label.value, left=left)

    def _ahead(self, p: Lane, vertex: Any, side: Value, form: Any) -> Value:
        return p.keep(Mux(side, vertex.left, 0) + form.before + 1, len(vertex.left))

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        before = above.before + self._ahead(p, vertex, side, below)
        return {"hidden": above.hidden + vertex.size + below.hidden, "before": before}

    def unrake(self, p: Lane, parent: Any, side: Value, form: Any, vertex: Any) -> Any:
        return changed(vertex, value=parent.value + self._ahead(p, parent, side, form))


class AncestorMax(_Measure):
    """A form is the greatest value that it hides."""

    rises, descends = False, True

    def __init__(self, width: int) -> None:
        super().__init__(width, "the greatest value among the proper ancestors; 0 at the root")
        self.inputs = (Field("value", width, "the vertex's value, unsigned"),)
        self.state = {"value": width, "own": width}

    def start(self, p: Lane, beat: Any) -> Any:
        return {"own": beat.value}

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        return {"value": _larger(above.value, p.keep(_larger(vertex.own, below.value)))}

    def unrake(self, p: Lane, parent: Any, side: Value, form: Any, vertex: Any) -> Any:
        return changed(vertex, **self.compress(p, parent, parent, side, form))


class IndependentSet(_Measure):
    """A vertex is a member unless a child is. A form is the truth table of a function of a bit."""

    def __init__(self) -> None:
        super().__init__(1, "1 for the members of a maximum independent set")
        self.form, self.identity = {"table": 2}, {"table": 0b10}

    def start(self, p: Lane, beat: Any) -> Any:
        return {"value": 1}

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        return {"value": form.table.bit_select(child.value, 1)}

    def rake(self, p: Lane, vertex: Any, side: Value, label: Any) -> Any:
        return {"value": vertex.value & ~label.value}

    def merge(self, p: Lane, first: Any, second: Any) -> Any:
        return {"value": first.value | second.value}

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        low, high = (above.table.bit_select(vertex.value & ~bit, 1) for bit in below.table)
        return {"table": low | high << 1}


class Registers(_Measure):
    """A leaf needs 1; a vertex needs the most that a child does, and one more for a tie.

    A form maps x to `need` below `tie`, to `need` + 1 from `tie` to `need`, and to x above that.
    A state is 0 until its first label.
    """

    degrees = (0, 1, 2)

    def __init__(self, size: int) -> None:
        width = (size.bit_length() + 1).bit_length()
        super().__init__(width, "the registers that evaluating the subtree takes")
        self.form = {"need": width, "tie": width}

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        x = p.wire(self.answer(child)["value"])
        return {"value": Mux(x > form.need, x, form.need + (x >= form.tie))}

    def rake(self, p: Lane, vertex: Any, side: Value, label: Any) -> Any:
        return {"value": _larger(vertex.value, label.value) + (vertex.value == label.value)}

    def _after(self, p: Lane, outer: Any, inner: Any) -> Any:
        tie = Mux(outer.tie <= inner.need, 0, Mux(outer.tie > inner.need + 1, outer.tie, inner.tie))
        joined = p.wire({"need": outer.need, "tie": tie}, self.form)
        return p.keep(Mux(outer.need < inner.need, inner, joined), self.form)

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        own = p.wire({"need": vertex.value, "tie": vertex.value}, self.form)
        return self._after(p, above, self._after(p, own, below))

    def answer(self, vertex: Any) -> dict[str, Any]:
        return {"value": Mux(vertex.value == 0, 1, vertex.value)}
