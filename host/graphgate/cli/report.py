"""Place and route a bare core, with its ports behind registers so that nothing is optimised away,
and simulate it on random inputs. It can take minutes; the result is cached.
"""

import argparse
import json

from graphgate_boards.devices import DEVICES

from ..fpga.reports import DEVICE_NAMES, report
from ..support.wording import settings
from .options import add_core, add_toolchain, core_options, one_arch
from .terminal import note

HELP = "measure a core's area and speed on an FPGA"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser)
    text = f"{', '.join(DEVICE_NAMES)}; by default the first. The last is only synthesized for"
    parser.add_argument("--device", default=DEVICE_NAMES[0], metavar="D", help=text)
    add_toolchain(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _time(cycles: float, mhz: float | None) -> str:
    return f"{cycles:,.0f} cycles" + (f", {cycles / mhz:,.2f} us" if mhz else "")


def main(arguments: argparse.Namespace) -> int:
    how = {"device": arguments.device, "native_tools": arguments.native_tools}
    got = report(arguments.problem, one_arch(arguments), **how, **core_options(arguments))
    device = DEVICES.get(got.device)
    if warning := device and device.beyond_promise(luts=got.luts, brams=got.brams):
        note(f"note: {warning}")
    if arguments.json:
        print(json.dumps(got.to_json()))
        return 0
    print(f"{got.problem} {got.arch} {settings(got.params)} on {got.device}")
    for label, value in {
        "LUTs": f"{got.luts:,}",
        "flip-flops": f"{got.ffs:,}",
        "block RAMs": got.brams,
        "multipliers": got.dsps,
        "clock": f"{got.fmax_mhz:.1f} MHz" if got.fmax_mhz else "not known from synthesis alone",
        "latency": _time(got.cycles, got.fmax_mhz),
        "interval": _time(got.interval, got.fmax_mhz),
        **({"critical path": got.critical_path} if got.critical_path else {}),
    }.items():
        print(f"  {label:15}{value}")
    return 0
