"""bench/cpu/c/trellis.c, compiled for one decoder's tables."""

import ctypes
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from graphgate_sim.cache import cached
from graphgate_sim.models.decoding import moves

from ..cpu.kernels import FORMS, SOURCES, vectors


def _array(declaration: str, values: Iterable[object]) -> str:
    return f"static const {declaration} = {{{', '.join(map(str, values))}}};"


def _header(core: Any) -> str:
    tables, window = core.tables, core.params["window"]
    stride, ways = tables.span + 1, moves(window, core.params["ages"])
    fits = tables.observables == 1 and tables.bits <= 7 and not tables.usual_flips
    fits &= len(tables.watched) << tables.bits < 1 << 16 and not any(
        d.inverted for d in tables.watched
    )
    # The first row is all zeros, for a lane that has no defect yet.
    rows = [(), *tables.rows]
    gains = [word for row in rows for word in (0, *row, *[0] * (tables.span - len(row)))] + [0] * 4
    if not fits:
        raise ValueError("the C takes one observable, gains of 7 bits, and scores of 16")

    words = -(-tables.detectors // 64)
    mask = sum(1 << each.number for each in tables.watched)
    described = (
        f"[{each.number}] = {{{rank}, {each.row + 1}, {each.flips}}}"
        for rank, each in enumerate(tables.watched)
    )
    index, lines = {state: k for k, state in enumerate(ways)}, []
    for state, (unpaired, paired) in ways.items():
        best = f"old[{index[unpaired]}]"
        for age, source in paired.items():
            best = f"greater({best}, PAIRED({index[source]}, {age - 1}))"
        lines.append(f"SCORE({index[state]}, {best});")
    sizes = {"WINDOW": window, "STATES": len(ways), "SPAN": tables.span, "STRIDE": stride}
    sizes |= {"WORDS": words, "WATCHED": len(tables.watched)}
    return "\n".join(
        [
            *(f"#define {name} {value}" for name, value in sizes.items()),
            "typedef struct { uint16_t rank, row, flip; } Detector;",
            _array("Detector detectors[]", described),
            _array("uint64_t watched[]", (hex(mask >> 64 * k & 2**64 - 1) for k in range(words))),
            _array("uint8_t gains[]", gains),
            "#define STEP " + " ".join(lines) + "\n",
        ]
    )


def decoder(core: Any, shots: Any, form: str = "widest") -> Callable[[], Any]:
    """A function that gives the flips of `shots`, which has a row of bools for each."""
    header, flags = _header(core), ["-O3", *FORMS[form], "-fno-strict-aliasing", "-Wno-psabi"]

    def build(folder: Path) -> None:
        (folder / "model.h").write_text(header)
        command = ["cc", *flags, "-shared", "-fPIC", "-I.", str(SOURCES / "trellis.c")]
        subprocess.check_call([*command, "-o", "lib.so"], cwd=folder)

    sources = ((SOURCES / name).read_text() for name in ("trellis.c", "kernel.h"))
    folder = cached("baselines", [header, *flags, vectors(), *sources], build)
    library = ctypes.CDLL(str(folder / "lib.so"))
    packed = np.packbits(np.pad(shots, ((0, 0), (0, -shots.shape[1] % 64))), 1, bitorder="little")
    flips = np.empty(len(shots), np.uint8)

    def decode() -> Any:
        given, taken = (ctypes.c_void_p(array.ctypes.data) for array in (packed, flips))
        library.decode(given, len(flips), taken)
        return flips

    return decode
