"""A core against the C on one kind of input: the stored figures of both, side by side."""

from collections.abc import Iterable
from dataclasses import dataclass

from .. import results
from ..cpu.measure import best_known
from ..fpga import cycles
from ..fpga.contenders import Contender
from ..results import Results
from .text import prose, ratio

#: About what all the pins of an ECP5-85F carry together.
PINS_GBPS = 25


@dataclass(frozen=True)
class Bout:
    contender: Contender
    kind: str
    route: Results
    cycles: Results
    c: Results
    #: The microseconds of other people's code, by its name.
    libraries: dict[str, float]

    def microseconds(self, figure: str = "interval") -> float:
        return self.cycles[figure] / self.route["fmax_mhz"]

    @property
    def speedup(self) -> float:
        return self.c["microseconds"] / self.microseconds()

    @property
    def gbps(self) -> float:
        return self.cycles["bits"] / self.microseconds() / 1e3

    @property
    def is_consistent(self) -> bool:
        same_core = self.cycles["design"] == self.route["design"]
        return same_core and self.cycles["inputs"] == self.c["inputs"]

    @property
    def against_c(self) -> str:
        return ratio(self.speedup) + ("" if self.is_consistent else " †")

    @property
    def input_rate(self) -> str:
        return f"{self.gbps:,.{1 if self.gbps < 10 else 0}f}" + " ‡" * (self.gbps > PINS_GBPS)


def bouts(contenders: Iterable[Contender], routes: Results | None = None) -> list[Bout]:
    """Those of which all three parts have been measured. `routes` replaces the stored ones."""
    routes = routes or results.load("routes") | results.load("wrapped")
    simulated = results.load("cycles")
    in_c, in_libraries = best_known("cpu"), best_known("libraries")
    found = []
    for contender in contenders:
        for kind in contender.workload.kinds:
            name, key = f"{contender.workload.key}: {kind}", cycles.key_of(contender, kind)
            if contender.key in routes and key in simulated and name in in_c:
                parts = (routes[contender.key], simulated[key], in_c[name])
                found.append(
                    Bout(contender, kind, *parts, in_libraries.get(name, {}).get("kernels", {}))
                )
    return found


def footnotes(shown: list[Bout]) -> Iterable[str]:
    if any(bout.gbps > PINS_GBPS for bout in shown):
        yield prose(
            f"""‡ More than all the device's pins carry, which is about {PINS_GBPS} Gb/s. The core
            reaches this speed only on inputs that are made on the chip."""
        )
    if not all(bout.is_consistent for bout in shown):
        yield prose(
            """† The clock, the cycles and the C's time are not all from one version of the core
            and its inputs. `make bench` renews them."""
        )
