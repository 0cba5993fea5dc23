"""The wrappers, as a bundle needs them: each with its test."""

from collections.abc import Callable
from typing import Any, NamedTuple

from graphgate_rtl.core import Core
from graphgate_rtl.export.bare import BareSearch

from ..catalogue import Entry
from . import camera, packed, selftest, video


def _unwrapped(vectors: Callable[[Entry, Core], dict[str, Any]]) -> Callable[..., dict[str, Any]]:
    return lambda entry, core, wrapper: vectors(entry, core)


class Test(NamedTuple):
    #: The modules of `graphgate_sim` that make up its program.
    parts: tuple[str, ...]
    #: From an entry, a fresh core of it, and the wrapper around another.
    vectors: Callable[[Entry, Core, Any], dict[str, Any]]
    #: The package with its bus model.
    model: str = "cocotbext-axi"


_BYTES = ("monitor", "standalone/bytes")
_REGISTERS = (*_BYTES, "standalone/registers")

#: By the wrapper's name; None for a core alone.
TESTS = {
    None: Test(
        ("monitor", "simulators/testbench", "standalone/plain"), _unwrapped(selftest.vectors)
    ),
    "stream": Test((*_BYTES, "standalone/stream"), packed.vectors),
    "words": Test((*_BYTES, "standalone/stream"), packed.vectors),
    "axi-lite": Test((*_REGISTERS, "standalone/axi_lite"), packed.vectors),
    "wishbone": Test((*_REGISTERS, "standalone/wishbone"), packed.vectors, "cocotbext-wishbone"),
    "video": Test(("monitor", "standalone/video"), video.vectors),
    "camera": Test(("standalone/camera",), camera.vectors),
    BareSearch.name: Test((*_BYTES, "standalone/bare"), _unwrapped(selftest.good_vectors)),
}
