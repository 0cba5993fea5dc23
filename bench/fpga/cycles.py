"""Each contender's cycles, simulated on the very inputs that the C is timed on."""

from collections.abc import Iterator
from typing import Any

from graphgate.catalogue import Entry

from .. import results
from ..cpu.kernels import fingerprint
from .contenders import CONTENDERS, Contender


def key_of(contender: Contender, kind: str) -> str:
    return f"{contender.key}: {kind}"


def _due(
    entries: list[Entry], size: int | None, again: bool
) -> Iterator[tuple[Contender, str, list[Any], dict[str, str]]]:
    """The kinds with no figures for today's Verilog and inputs, with the digests of those."""
    stored = results.load("cycles")
    for contender in CONTENDERS:
        workload = contender.workload
        if contender.entry not in entries or size not in (None, workload.size):
            continue
        design = contender.design()
        for kind, inputs in workload.batches():
            now = {"design": design, "inputs": fingerprint(workload.family, workload.size, inputs)}
            if again or not now.items() <= stored.get(key_of(contender, kind), {}).items():
                yield contender, kind, inputs, now


def stale(entries: list[Entry], size: int | None = None) -> list[str]:
    return [key_of(contender, kind) for contender, kind, *_ in _due(entries, size, False)]


def measure(entries: list[Entry], size: int | None, again: bool) -> None:
    results.keep_only("cycles", (key_of(c, kind) for c in CONTENDERS for kind in c.workload.kinds))
    for contender, kind, inputs, digests in _due(entries, size, again):
        entry, key = contender.entry, key_of(contender, kind)
        found = contender.simulate(entry, entry.build(contender.params), inputs)
        figures = {name: round(figure, 2) for name, figure in found.items()}
        results.store("cycles", entry.title, key, figures | digests)
        print(f"{key}: {found['interval']:,.0f} cycles", flush=True)
