"""The wrappers, as a bundle needs them: made with clear errors, and each with its test."""

from collections.abc import Callable
from typing import Any, NamedTuple

from graphgate_rtl.core import Core
from graphgate_rtl.export.bare import BareSearch
from graphgate_rtl.export.buses import BUSES
from graphgate_rtl.export.wrapper import Wrapper
from graphgate_rtl.params import ParameterError

from ..catalogue import Entry
from ..support.errors import InputError, unknown
from . import packed, selftest, video


class Test(NamedTuple):
    #: The modules of `graphgate_sim` that make up its program.
    parts: tuple[str, ...]
    vectors: Callable[[Entry, Core], dict[str, Any]]
    #: The package with its bus model.
    model: str = "cocotbext-axi"


_BYTES = ("monitor", "standalone/bytes")
_REGISTERS = (*_BYTES, "standalone/registers")

#: By the wrapper's name; None for a core alone.
TESTS = {
    None: Test(("monitor", "simulators/testbench", "standalone/plain"), selftest.vectors),
    "stream": Test((*_BYTES, "standalone/stream"), packed.vectors),
    "axi-lite": Test((*_REGISTERS, "standalone/axi_lite"), packed.vectors),
    "wishbone": Test((*_REGISTERS, "standalone/wishbone"), packed.vectors, "cocotbext-wishbone"),
    "video": Test(("monitor", "standalone/video"), video.vectors),
    BareSearch.name: Test((*_BYTES, "standalone/bare"), selftest.good_vectors),
}


def wrap(core: Core, bus: str | None, width: int | None, bare: bool) -> Wrapper | None:
    if bus is None and width is not None:
        raise InputError("--bus-width goes with --bus")
    if bus is not None and bare:
        raise InputError(
            "--bare cannot go with --bus: the bare search has three streams of its own"
        )
    if bus is not None and bus not in BUSES:
        raise unknown("bus", bus, BUSES)
    kind = BareSearch if bare else None if bus is None else BUSES[bus]
    try:
        return kind(core, width) if kind else None
    except ParameterError as error:
        raise InputError(str(error)) from None
