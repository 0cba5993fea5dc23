"""A bundle's cocotb test and its vectors."""

import ast
import itertools
import random
from collections.abc import Sequence
from importlib import resources
from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.packets import PacketFormat
from graphgate_rtl.status import Status

from ..catalogue import Entry
from ..running.backends import simulation, simulator_named
from ..running.designs import design_of

VERSION = 1
_BAD_PACKETS = 3


def program(module: str, parts: Sequence[str], model: str) -> str:
    """Modules of `graphgate_sim`, and the runner of their tests, as one file."""
    imports: dict[str, None] = {}
    bodies = []
    for name in (*parts, "standalone/runner"):
        text = (resources.files("graphgate_sim") / f"{name}.py").read_text()
        tree, lines = ast.parse(text), text.splitlines()
        found = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
        imports |= {ast.unparse(node): None for node in found if not getattr(node, "level", 0)}
        bodies.append("\n".join(lines[found[-1].end_lineno :]).strip())
    doc = (ast.get_docstring(tree) or "").replace("MODEL", model).replace("MODULE", module)
    ordered = sorted(imports, key=lambda line: ("cocotb" in line, line.startswith("from"), line))
    return f'"""{doc}\n"""\n\n' + "\n\n\n".join(["\n".join(ordered), *bodies]) + "\n"


def vectors(entry: Entry, core: Core) -> dict[str, Any]:
    """Good packets with their answers, and bad ones with their statuses, by turns.

    Where a problem has many right packets, the answers are the core's own, recorded in a
    simulation and accepted by the reference model.
    """
    rng, count = random.Random(0), 8 if core.size <= 64 else 3
    cases = list(itertools.islice(_small_cases(entry, core, rng), count))
    packets = [entry.feed.pack(core, instance) for _, instance in cases]
    answers = [entry.problem.model_packet(core, instance) for _, instance in cases]
    origin = "the reference model"
    if None in answers:
        origin = "a simulation, checked against the reference model"
        replies = simulation(design_of(core), simulator_named(None)).exchange(packets)
        for (_, instance), reply in zip(cases, replies, strict=True):
            entry.problem.answer(core, instance, reply)
        answers = [reply.beats for reply in replies]

    def vector(name: str, beats: list[int], status: Status) -> dict[str, Any]:
        bound = core.cycle_bound(len(beats))
        return {"name": name, "in": _hex(beats), "status": int(status), "cycle_bound": bound}

    good = []
    for (name, _), packet, answer in zip(cases, packets, answers, strict=True):
        masks = [_meaningful(core.output_format, beat) for beat in answer or []]
        beats = [beat & mask for beat, mask in zip(answer or [], masks, strict=True)]
        good.append({**vector(name, packet, Status.OK), "out": _hex(beats), "mask": _hex(masks)})
    spoilt = itertools.islice(entry.feed.bad_packets(core, packets[0], rng), _BAD_PACKETS)
    mixed = itertools.chain(*itertools.zip_longest(good, [vector(*bad) for bad in spoilt]))
    return {"version": VERSION, "answers_from": origin, "vectors": list(filter(None, mixed))}


def good_vectors(entry: Entry, core: Core) -> dict[str, Any]:
    mixed = vectors(entry, core)
    return {**mixed, "vectors": [vector for vector in mixed["vectors"] if "out" in vector]}


def _small_cases(entry: Entry, core: Core, rng: random.Random) -> Any:
    """Not a large complete graph as an edge list, which would keep Icarus busy for minutes."""
    limit = max(4 * core.size, 4096)
    return (c for c in entry.problem.cases(core, rng) if len(entry.feed.pack(core, c[1])) <= limit)


def _meaningful(format: PacketFormat, beat: int) -> int:
    """The bits of `beat` that say something: all, unless its `present` bit is clear."""
    if any(field.name == "present" for field in format.fields) and not format.get(beat, "present"):
        return format.pack(present=1)
    return (1 << format.width) - 1


def _hex(beats: list[int]) -> list[str]:
    return [f"{beat:x}" for beat in beats]
