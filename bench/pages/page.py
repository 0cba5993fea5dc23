"""Filling in the docs' figures. A page marks each place for some:

<!-- bench: NAME -->
<!-- end -->
"""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from ..results import ROOT
from . import blobs, comparison, decoders, every_core, faults, readers, study
from .text import prose

#: Each gives blocks of Markdown, from the stored results alone.
BLOCKS: dict[str, Callable[[], Iterable[str]]] = {
    "headline of blobs": lambda: [prose(blobs.headline())],
    "headline of decoding": lambda: [prose(decoders.headline())],
    "headline of graphs": comparison.headline,
    "verdict": comparison.verdict,
    "graph cores": comparison.cores,
    "graphs": comparison.kinds,
    "libraries": comparison.libraries,
    "whole device": comparison.whole_device,
    "machine": comparison.machine,
    "blob cores": blobs.cores,
    "blobs": blobs.frames,
    "decoders": decoders.tables,
    "decoders on boards": decoders.fits,
    "grey blobs": blobs.greys,
    "blob camera": blobs.camera,
    "every core": every_core.tables,
    "study": study.rounds,
    "bad examples": study.examples,
    "readers": readers.times,
    "passes": readers.passes,
    "faults": faults.shares,
}
_MARKED = re.compile(r"(<!-- bench: ([\w ]+) -->\n).*?(?=<!-- end -->)", re.DOTALL)


def pages() -> list[Path]:
    every = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    return [page for page in every if _MARKED.search(page.read_text())]


def filled(text: str) -> str:
    return _MARKED.sub(lambda mark: mark[1] + "\n\n".join(BLOCKS[mark[2]]()) + "\n", text)


def write() -> None:
    for page in pages():
        page.write_text(filled(page.read_text()))
    every_core.draw()
    study.draw()
    decoders.draw()
