"""Rooted trees and expressions, a vertex a beat."""

import random
from collections.abc import Iterator, Sequence
from typing import Any

from graphgate_rtl.pram.programs.contraction.arithmetic import Op
from graphgate_rtl.status import Status
from graphgate_sim.models.trees import children_of

from ..inputs.tree import Parents, RootedTree
from ..problems.expression import modulus_of
from ..problems.tree import WITH_VALUES, coded
from ..support.errors import InputError
from ..support.wording import counted, shown
from .base import BadPacket, Feed, with_noise

_OPS = {"+": Op.ADD, "-": Op.SUBTRACT, "*": Op.MULTIPLY, "/": Op.DIVIDE}


def _links(core: Any, parents: Parents) -> list[int]:
    return [core.input_format.pack(parent=p or 0, root=int(p is None)) for p in parents]


class TreeFeed(Feed[RootedTree]):
    name = "rooted tree"
    fields = ("parent", "root")

    def needs(self, instance: RootedTree) -> dict[str, int]:
        return {"size": instance.vertex_count, "width": coded(instance.op, instance.values).width}

    def pack(self, core: Any, instance: RootedTree) -> list[int]:
        for v, children in enumerate(children_of(instance.parents)):
            if core.degrees is not None and len(children) not in core.degrees:
                has = (
                    f"{shown(instance.names[v])} has {counted(len(children), 'child', 'children')}"
                )
                rule = "--op registers takes at most 2"
                if 1 not in core.degrees:
                    rule = "shunt takes 2 or none"
                raise InputError(f"{instance.place(v)}: the vertex {has}, and {rule}")
        return self._beats(core, instance.parents, instance.values)

    def _beats(self, core: Any, parents: Parents, values: Sequence[Any]) -> list[int]:
        beats = _links(core, parents)
        if core.input_format.fields[-1].name != "value":
            return beats
        pack, limit = core.input_format.pack, 1 << core.input_format.fields[-1].width
        codes = coded(core.params.get("op", WITH_VALUES), values).codes
        return [beat | pack(value=code % limit) for beat, code in zip(beats, codes, strict=True)]

    def _shaped(self, core: Any, parents: Parents) -> list[int]:
        """A packet that has nothing wrong with it but, perhaps, its shape."""
        return _links(core, parents)

    def variant(self, core: Any, instance: RootedTree, rng: random.Random) -> list[int]:
        """With anything in the root's `parent`."""
        beats = self.pack(core, instance)
        beats[instance.parents.index(None)] |= rng.getrandbits(core.input_format.fields[0].width)
        return with_noise(core, beats, rng)

    def bad_packets(self, core: Any, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        size, top = core.size, (1 << core.input_format.fields[0].width) - 1
        shapes: list[tuple[str, Parents, Status]] = [
            ("no root", [0, 0], Status.CYCLE),
            ("two roots", [None, None], Status.MALFORMED),
            ("a vertex above itself", [None, 1, 1], Status.CYCLE),
            ("a cycle beside the root", [2, 4, 4, None, 2], Status.CYCLE),
            ("a parent past the packet", [None, 2], Status.RANGE),
        ]
        if size <= top:
            shapes.append(("a parent past the size", [None, top], Status.RANGE))
        if core.degrees is not None:
            shapes.append(("three children", [None, 0, 0, 0], Status.DEGREE))
        if core.degrees is not None and 1 not in core.degrees:
            shapes.append(("one child", [1, None], Status.DEGREE))
        for name, parents, status in shapes:
            if len(parents) <= size:
                yield BadPacket(name, self._shaped(core, parents), status)
        yield BadPacket("a vertex too many", _links(core, [None, *[0] * size]), Status.FULL)


class WeightedTreeFeed(TreeFeed):
    """Each vertex's weight as it is, in the one input of the core's algebra."""

    name = "weighted tree"

    def needs(self, instance: RootedTree) -> dict[str, int]:
        return {"size": instance.vertex_count, "width": max(instance.values).bit_length()}

    def _beats(self, core: Any, parents: Parents, values: Sequence[Any]) -> list[int]:
        [field] = core.algebra.inputs
        if max(values) >> field.width:
            raise InputError(f"the weight {max(values):,} needs more than {field.width} bits")
        weights = (core.input_format.pack(**{field.name: value}) for value in values)
        return [beat | weight for beat, weight in zip(_links(core, parents), weights, strict=True)]


class ExpressionFeed(TreeFeed):
    name = "expression"

    def needs(self, instance: RootedTree) -> dict[str, int]:
        return {"size": instance.vertex_count}

    def _beats(self, core: Any, parents: Parents, values: Sequence[Any]) -> list[int]:
        pack, modulus = core.input_format.pack, modulus_of(core)
        terms = (pack(op=_OPS[t]) if t in _OPS else pack(value=t % modulus) for t in values)
        return [beat | term for beat, term in zip(_links(core, parents), terms, strict=True)]

    def _shaped(self, core: Any, parents: Parents) -> list[int]:
        return self._beats(core, parents, ["+" if v in parents else 1 for v in range(len(parents))])

    def bad_packets(self, core: Any, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        yield from super().bad_packets(core, good, rng)
        pack, modulus = core.input_format.pack, core.params["modulus"]
        unknown = Op.DIVIDE + bool(modulus)
        yield BadPacket("an unknown operator", [pack(root=1, op=unknown)], Status.MALFORMED)
        yield BadPacket("an operator alone", [pack(root=1, op=Op.ADD)], Status.DEGREE)
        if core.size >= 3:
            yield BadPacket("a number with operands", _links(core, [None, 0, 0]), Status.DEGREE)
        if modulus:
            yield BadPacket("a number too large", [pack(root=1, value=modulus)], Status.RANGE)
        if modulus and core.size >= 5:
            hidden = self._beats(core, [None, 0, 0, 2, 2], ["/", 1, "/", 1, 0])
            yield BadPacket("1 / (1 / 0)", hidden, Status.DIVIDE_BY_ZERO)


class PairFeed(TreeFeed):
    """A tree's vertices, and then pairs of them."""

    name = "tree and pairs"

    def needs(self, instance: Any) -> dict[str, int]:
        return {"size": instance.vertex_count, "queries": len(instance.pairs)}

    def roomy(self, parameter: str, need: int) -> int:
        return super().roomy("size", need)

    def _pairs(self, core: Any, pairs: Sequence[tuple[int, int]]) -> list[int]:
        return [core.input_format.pack(pair=1, u=u, v=v) for u, v in pairs]

    def pack(self, core: Any, instance: Any) -> list[int]:
        return _links(core, instance.parents) + self._pairs(core, instance.pairs)

    def _shaped(self, core: Any, parents: Parents) -> list[int]:
        return _links(core, parents) + self._pairs(core, [(0, 0)])

    def variant(self, core: Any, instance: Any, rng: random.Random) -> list[int]:
        """The pairs among the vertices, and noise in the fields that a beat does not use."""
        pack, bits = core.input_format.pack, core.input_format.fields[0].width
        links = (b | pack(u=rng.getrandbits(bits)) for b in _links(core, instance.parents))
        pairs = self._pairs(core, instance.pairs)
        queues = [links, (b | pack(parent=rng.getrandbits(bits), root=1) for b in pairs)]
        turns = [0] * instance.vertex_count + [1] * len(pairs)
        return with_noise(core, [next(queues[k]) for k in rng.sample(turns, len(turns))], rng)

    def bad_packets(self, core: Any, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        yield from super().bad_packets(core, good, rng)
        root, many = _links(core, [None]), [(0, 0)] * (core.params["queries"] + 1)
        yield BadPacket("no pair", root, Status.MALFORMED)
        yield BadPacket("a pair past the packet", root + self._pairs(core, [(0, 1)]), Status.RANGE)
        yield BadPacket("a pair too many", root + self._pairs(core, many), Status.FULL)


TREES = TreeFeed()
PAIRS = PairFeed()
WEIGHTED_TREES = WeightedTreeFeed()
EXPRESSIONS = ExpressionFeed()
