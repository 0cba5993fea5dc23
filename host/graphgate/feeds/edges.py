"""An edge list, an edge a beat."""

import random
from collections.abc import Iterator
from typing import Any, ClassVar

from graphgate_rtl.core import Core
from graphgate_rtl.packets import WIDTH
from graphgate_rtl.status import Status

from ..inputs.graph import SimpleGraph
from ..problems.paths import in_units, longest_possible
from .base import BadPacket, Feed, snug

_LONGEST_TEST = 4096  # the beats of a packet that is too long on purpose


class EdgeFeed(Feed[SimpleGraph]):
    """For `edge_format`, and for formats that add a field `weight`, which gets the edge's rank."""

    name = "edges"
    fields: ClassVar[tuple[str, ...]] = ("u", "v")

    def needs(self, instance: SimpleGraph) -> dict[str, int]:
        width = max(instance.ranks, default=0).bit_length()
        return {"size": instance.vertex_count, "edges": instance.edge_count, "width": width}

    def roomy(self, parameter: str, need: int) -> int:
        return need if parameter == "width" else snug(need)

    def _beats(self, core: Core, edges: list[tuple[int, int]], ranks: list[int]) -> list[int]:
        pack = core.input_format.pack
        if any(field.name == "weight" for field in core.input_format.fields):
            return [pack(u=u, v=v, weight=r) for (u, v), r in zip(edges, ranks, strict=True)]
        return [pack(u=u, v=v) for u, v in edges]

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        return self._beats(core, instance.edges, instance.ranks) or [0]

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        """In any order and either direction, with repeats and loops where there is room."""
        edges = [(u, v) if rng.getrandbits(1) else (v, u) for u, v in instance.edges]
        loops = [(v, v) for v in rng.choices(range(core.size), k=2)]
        beats = self._beats(core, edges, instance.ranks)
        beats += [*self._beats(core, loops, [0, 0]), *rng.sample(beats, len(beats) // 3)]
        beats = beats[: core.params.get("edges")]
        return rng.sample(beats, len(beats))

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        top = (1 << core.input_format.fields[0].width) - 1
        rest = good[: len(good) - 1]
        if core.size <= top:
            pack = core.input_format.pack
            yield BadPacket("u just out of range", [pack(u=core.size), *rest], Status.RANGE)
            yield BadPacket("v far out of range", [*rest, pack(u=1, v=top)], Status.RANGE)
            yield BadPacket("v just out of range", [pack(v=core.size)], Status.RANGE)
        if high := range((core.size - 1).bit_length(), top.bit_length()):
            stray = core.input_format.pack(**{rng.choice("uv"): 1 << rng.choice(high)})
            yield BadPacket("a stray high bit", [stray], Status.RANGE)
        if "edges" in core.params:
            one = core.input_format.pack(u=0, v=1)
            yield BadPacket("an edge too many", [one] * (core.params["edges"] + 1), Status.FULL)


class BipartiteEdgeFeed(EdgeFeed):
    """For a core that refuses an odd cycle."""

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        yield from super().bad_packets(core, good, rng)
        odd = min(core.size, core.params["edges"])
        for length in {3, odd - 1 + odd % 2} if odd >= 3 else ():
            ring = [(v, (v + 1) % length) for v in range(length)]
            yield BadPacket(f"a cycle of {length}", self._beats(core, ring, []), Status.MALFORMED)


class ArcFeed(EdgeFeed):
    """Arcs with their lengths, after a loop that names the source."""

    name = "arcs"
    fields = ("u", "v", "weight", "source")

    def needs(self, instance: SimpleGraph) -> dict[str, int]:
        width = max(in_units(instance)[0], default=0).bit_length()
        return {"size": instance.vertex_count, "edges": instance.edge_count + 1, "width": width}

    def wants(self, instance: SimpleGraph) -> dict[str, int]:
        return {"width": longest_possible(instance).bit_length()}

    def pack(self, core: Core, instance: Any) -> list[int]:
        source = core.input_format.pack(u=instance.source, v=instance.source, source=1)
        return [source, *self._beats(core, instance.edges, in_units(instance)[0])]

    def variant(self, core: Core, instance: Any, rng: random.Random) -> list[int]:
        """In any order, with repeats where there is room."""
        beats = self.pack(core, instance)
        beats = (beats + rng.sample(beats, len(beats) // 3))[: core.params["edges"]]
        return rng.sample(beats, len(beats))


class WideEdgeFeed(Feed[SimpleGraph]):
    """Several edges per beat, in a packet that states its number of vertices."""

    name = "wide edges"
    fields = ("last_vertex", "u", "v")

    def _beats(self, core: Core, last: int, edges: list[tuple[int, int]]) -> list[int]:
        pack, lanes = core.input_format.pack, core.params["lanes"]
        groups = (edges[k : k + lanes] for k in range(0, len(edges), lanes))
        beats = [pack(u=[u for u, _ in group], v=[v for _, v in group]) for group in groups] or [0]
        return [beats[0] | pack(last_vertex=last), *beats[1:]]

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        return self._beats(core, max(0, instance.vertex_count - 1), instance.edges)

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        """In any order and direction, with repeats and loops, and noise in later `last_vertex`."""
        count = max(1, instance.vertex_count)
        edges = instance.edges + rng.sample(instance.edges, instance.edge_count // 3)
        edges += [(v, v) for v in rng.choices(range(count), k=2)]
        turned = [(u, v) if rng.getrandbits(1) else (v, u) for u, v in edges]
        return self._noisy(core, self._beats(core, count - 1, rng.sample(turned, len(turned))), rng)

    def _noisy(self, core: Core, beats: list[int], rng: random.Random) -> list[int]:
        first, *rest = beats
        pack, bits = core.input_format.pack, core.input_format.fields[0].width
        return [first, *(beat | pack(last_vertex=rng.getrandbits(bits)) for beat in rest)]

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        size, top = core.size, (1 << core.input_format.fields[0].width) - 1
        path = [(v, v + 1) for v in range(size - 2)]
        for name, edge in (("u", (size - 1, 0)), ("v", (0, size - 1)), ("a loop", (size - 1,) * 2)):
            beats = self._beats(core, size - 2, [*path, edge])
            yield BadPacket(f"{name} past the last vertex", beats, Status.RANGE)
        if size <= top:
            far = self._beats(core, size - 1, [(1, top), *path])
            yield BadPacket("v far out of range", far, Status.RANGE)
            yield BadPacket("a vertex too many", self._beats(core, size, path), Status.FULL)


class PlacedEdgeFeed(WideEdgeFeed):
    """The same with weights, for a core that names edges by their places in the packet."""

    name = "placed edges"

    def needs(self, instance: SimpleGraph) -> dict[str, int]:
        width = max(0, len(set(instance.weights)) - 1).bit_length()  # of their ranks, at worst
        return {"size": instance.vertex_count, "edges": instance.edge_count, "width": width}

    def wants(self, instance: SimpleGraph) -> dict[str, int]:
        width = max(instance.plain_weights or [0]).bit_length()
        return {"width": width} if width <= WIDTH.high else {}

    def roomy(self, parameter: str, need: int) -> int:
        return need if parameter == "width" else super().roomy("size", need)

    def _weights(self, core: Core, instance: SimpleGraph) -> list[int]:
        """As they are if they fit. Fractions, negative weights and wider ones go as their ranks."""
        plain = instance.plain_weights
        return plain if plain and not max(plain) >> core.params["width"] else instance.ranks

    def _weighed(self, core: Core, beats: list[int], weights: list[int]) -> list[int]:
        pack, lanes = core.input_format.pack, core.params["lanes"]
        return [b | pack(weights=weights[k * lanes : (k + 1) * lanes]) for k, b in enumerate(beats)]

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        beats = super().pack(core, instance)
        if "width" not in core.params:
            return beats
        return self._weighed(core, beats, self._weights(core, instance))

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        """In either direction. Loops and repeats come last, so that each edge keeps its place."""
        count, known = max(1, instance.vertex_count), range(instance.edge_count)
        weights = self._weights(core, instance) if "width" in core.params else [0] * len(known)
        edges = list(zip(instance.edges, weights, strict=True))
        edges += [((v, v), 0) for v in rng.choices(range(count), k=2)]
        edges += [edges[k] for k in rng.sample(known, len(known) // 3)]
        edges = edges[: core.params["edges"]]
        turned = [(u, v) if rng.getrandbits(1) else (v, u) for (u, v), _ in edges]
        beats = self._noisy(core, self._beats(core, count - 1, turned), rng)
        return (
            self._weighed(core, beats, [w for _, w in edges]) if "width" in core.params else beats
        )

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        most = -(-core.params["edges"] // core.params["lanes"])
        yield from (bad for bad in super().bad_packets(core, good, rng) if len(bad.beats) <= most)
        if most <= _LONGEST_TEST:
            yield BadPacket("a beat too many", [*good, *[0] * (most + 1 - len(good))], Status.FULL)


EDGES = EdgeFeed()
BIPARTITE_EDGES = BipartiteEdgeFeed()
ARCS = ArcFeed()
WIDE_EDGES = WideEdgeFeed()
PLACED_EDGES = PlacedEdgeFeed()
