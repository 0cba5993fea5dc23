"""The vectors of a bundle whose bus carries packets of bytes."""

from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.export.packer import packed
from graphgate_rtl.export.wrapper import Wrapper
from graphgate_rtl.status import Status

from ..catalogue import Entry
from . import selftest


def vectors(entry: Entry, core: Core, wrapper: Wrapper) -> dict[str, Any]:
    """Those of the core alone as bytes, and where that can be, a packet that ends in mid-beat."""
    plain, size = selftest.vectors(entry, core), wrapper.core.input_format.width // 8
    found, width = [], wrapper.core.output_format.width
    for vector in plain["vectors"]:
        beats = (int(beat, 16).to_bytes(size, "little") for beat in vector["in"])
        found.append({**vector, "in": b"".join(beats).hex()})
        if "out" in vector:
            found[-1]["beats"] = len(vector["out"])
            for key, status in (("out", Status.OK), ("mask", 0xFF)):
                numbers = [int(beat, 16) for beat in vector[key]]
                found[-1][key] = packed(numbers, width, status).hex()
    least = 1 if wrapper.has_keep else wrapper.width // 8  # that a packet can lack, in bytes
    if size > least:
        cut = {"name": "a packet that ends in mid-beat", "status": int(Status.SHORT)}
        found.insert(
            1, {**cut, "in": found[0]["in"][: -2 * least], "cycle_bound": found[0]["cycle_bound"]}
        )
    return {**plain, "out_bytes": width // 8, "vectors": found}
