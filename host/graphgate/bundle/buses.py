"""The bus wrappers, as a bundle needs them: made with clear errors, and each with its test."""

from collections.abc import Callable
from typing import Any, NamedTuple

from graphgate_rtl.core import Core
from graphgate_rtl.export.buses import BUSES
from graphgate_rtl.export.wrapper import Wrapper
from graphgate_rtl.params import ParameterError

from ..catalogue import Entry
from ..errors import InputError, unknown
from . import selftest, video


class Test(NamedTuple):
    #: The modules of `graphgate_sim` that make up its program.
    parts: tuple[str, ...]
    vectors: Callable[[Entry, Core], dict[str, Any]]


#: For each of `BUSES`, and for none.
TESTS = {
    None: Test(("monitor", "testbench", "standalone"), selftest.vectors),
    "video": Test(("monitor", "standalone_video"), video.vectors),
}


def wrap(core: Core, bus: str | None, width: int | None) -> Wrapper | None:
    if bus is None:
        if width is not None:
            raise InputError("--bus-width goes with --bus")
        return None
    if bus not in BUSES:
        raise unknown("bus", bus, BUSES)
    try:
        return BUSES[bus](core, width)
    except ParameterError as error:
        raise InputError(str(error)) from None
