"""One whole device for `components`: as many small cores as it holds, each with its own port."""

from graphgate.fpga.reports import routed
from graphgate_boards.devices import DEVICES
from graphgate_boards.toolchain import Toolchain

from .. import results
from ..logic import logic_of
from .contenders import CHIP_CORE
from .routes import DEVICE

#: Each takes 24 of the device's 208 block RAMs.
CORES = 8
KEY = f"{CORES} of {CHIP_CORE.key}"


def measure(again: bool) -> None:
    core, tools, device = CHIP_CORE.entry.build(CHIP_CORE.params), Toolchain(), DEVICES[DEVICE]
    now = {"design": logic_of(core), "tools": tools.versions(device.family)}
    if again or not now.items() <= results.load("chip").get(KEY, {}).items():
        figures = routed(core, device, tools, CORES)
        results.store("chip", CHIP_CORE.title, KEY, figures | now)
        print(f"{KEY}: {figures['luts']} LUTs, {figures['fmax_mhz']} MHz", flush=True)
