"""The PLL of each family: the rates that it can make, and its primitive."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from amaranth import Const, Instance, Signal

MHZ = 1_000_000


class Band(NamedTuple):
    """The rates, in MHz, that a data sheet allows at some point of a PLL."""

    low: float
    high: float

    def allows(self, hz: Fraction | int) -> bool:
        return self.low * MHZ <= hz <= self.high * MHZ


@dataclass(frozen=True)
class Setting:
    """A PLL's `dividers`, by its primitive's names, and the rates at its three points."""

    source_hz: int
    dividers: Mapping[str, int]
    detector_hz: Fraction
    vco_hz: Fraction
    hz: Fraction


class Pll(Protocol):
    def settings(self, source_hz: int) -> Iterator[Setting]:
        """All that keep to the device's limits."""

    def primitive(self, setting: Setting, source: Any, clock: Signal, locked: Signal) -> Instance:
        """`source` is the oscillator's value, or its `IOPort` for a PLL that sits on that pad."""


def best(pll: Pll, source_hz: int, most_hz: float) -> Setting | None:
    """The fastest up to `most_hz`. Among equals, a faster phase detector has less jitter."""
    allowed = (setting for setting in pll.settings(source_hz) if setting.hz <= most_hz)
    return max(allowed, key=lambda each: (each.hz, each.detector_hz, each.vco_hz), default=None)


def _parameters(values: Mapping[str, Any]) -> dict[str, Any]:
    return {f"p_{name}": value for name, value in values.items()}


@dataclass(frozen=True)
class Ice40Pll:
    """With the VCO fed straight back. The limits are those of Lattice's FPGA-TN-02052."""

    source = detector = Band(10, 133)
    vco, output = Band(533, 1066), Band(16, 275)
    #: The loop filter's setting rises by one at each of these rates of the detector, in MHz.
    filter_steps = (0, 17, 26, 44, 66, 101)

    def settings(self, source_hz: int) -> Iterator[Setting]:
        for divr in range(16):
            detector = Fraction(source_hz, divr + 1)
            if not (self.source.allows(source_hz) and self.detector.allows(detector)):
                continue
            steps = sum(detector >= step * MHZ for step in self.filter_steps)
            for divf, divq in itertools.product(range(128), range(1, 7)):
                vco = detector * (divf + 1)
                hz = vco / 2**divq
                if self.vco.allows(vco) and self.output.allows(hz):
                    dividers = {"DIVR": divr, "DIVF": divf, "DIVQ": divq, "FILTER_RANGE": steps}
                    yield Setting(source_hz, dividers, detector, vco, hz)

    def primitive(self, setting: Setting, source: Any, clock: Signal, locked: Signal) -> Instance:
        is_pad = not isinstance(source, Signal)
        return Instance(
            "SB_PLL40_PAD" if is_pad else "SB_PLL40_CORE",
            ("i", "PACKAGEPIN" if is_pad else "REFERENCECLK", source),
            **_parameters({**setting.dividers, "FEEDBACK_PATH": "SIMPLE"}),
            i_RESETB=Const(1),
            i_BYPASS=Const(0),
            o_PLLOUTGLOBAL=clock,
            o_LOCK=locked,
        )


@dataclass(frozen=True)
class Ecp5Pll:
    """The first output only closes the loop, so the second may have any divider.

    The limits are those of Lattice's FPGA-DS-02012, which states the jitter only for a detector of
    10 MHz or more.
    """

    source, detector = Band(8, 400), Band(10, 400)
    vco, output = Band(400, 800), Band(3.125, 400)
    dividers = range(1, 129)

    def settings(self, source_hz: int) -> Iterator[Setting]:
        for before in self.dividers:
            detector = Fraction(source_hz, before)
            if not (self.source.allows(source_hz) and self.detector.allows(detector)):
                continue
            loops = (loop for loop in self.dividers if self.vco.allows(detector * loop))
            for loop, after in itertools.product(loops, self.dividers):
                if self.output.allows(hz := detector * loop / after):
                    dividers = {"CLKI_DIV": before, "CLKFB_DIV": 1}
                    dividers |= {"CLKOP_DIV": loop, "CLKOS_DIV": after}
                    yield Setting(source_hz, dividers, detector, detector * loop, hz)

    def primitive(self, setting: Setting, source: Any, clock: Signal, locked: Signal) -> Instance:
        feedback, outputs = Signal(name="pll_feedback"), dict[str, Any]()
        for name in ("CLKOP", "CLKOS"):  # a coarse phase of one less than the divider is no shift
            outputs[f"{name}_ENABLE"] = "ENABLED"
            outputs[f"{name}_CPHASE"] = setting.dividers[f"{name}_DIV"] - 1
        return Instance(
            "EHXPLLL",
            *(("i", unused, Const(0)) for unused in ("RST", "STDBY", "ENCLKOP", "PLLWAKESYNC")),
            **_parameters({**setting.dividers, **outputs, "FEEDBK_PATH": "CLKOP"}),
            # The loop filter, as Project Trellis sets it for every rate.
            a_ICP_CURRENT="12",
            a_LPF_RESISTOR="8",
            a_MFG_ENABLE_FILTEROPAMP="1",
            a_MFG_GMCREF_SEL="2",
            i_CLKI=source,
            i_CLKFB=feedback,
            o_CLKOP=feedback,
            o_CLKOS=clock,
            o_LOCK=locked,
        )


@dataclass(frozen=True)
class GowinPll:
    """The output is fed back, and the VCO runs at a multiple of it."""

    die: str
    detector: Band
    vco: Band
    output: Band
    kind: str = "rPLL"

    multiples = (2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128)

    def settings(self, source_hz: int) -> Iterator[Setting]:
        for idiv, fbdiv in itertools.product(range(64), repeat=2):
            detector = Fraction(source_hz, idiv + 1)
            hz = detector * (fbdiv + 1)
            if self.detector.allows(detector) and self.output.allows(hz):
                for odiv in (k for k in self.multiples if self.vco.allows(hz * k)):
                    dividers = {"IDIV_SEL": idiv, "FBDIV_SEL": fbdiv, "ODIV_SEL": odiv}
                    yield Setting(source_hz, dividers, detector, hz * odiv, hz)

    def primitive(self, setting: Setting, source: Any, clock: Signal, locked: Signal) -> Instance:
        unused = {"RESET": 1, "RESET_P": 1, "CLKFB": 1, "FBDSEL": 6, "IDSEL": 6, "ODSEL": 6}
        unused |= {"PSDA": 4, "DUTYDA": 4, "FDLY": 4}
        about = {"FCLKIN": f"{setting.source_hz / MHZ:g}", "DEVICE": self.die}
        return Instance(
            self.kind,
            *(("i", name, Const(0, bits)) for name, bits in unused.items()),
            *[("i", "VREN", Const(1))] * (self.kind == "PLLVR"),
            **_parameters({**setting.dividers, **about}),
            i_CLKIN=source,
            o_CLKOUT=clock,
            o_LOCK=locked,
        )


# By die: the least speed grade that has these limits, the detector's, the VCO's and the output's.
_GOWIN_LIMITS = {
    "GW1N-1": (6, Band(3, 400), Band(400, 900), Band(3.125, 450)),
    "GW1NZ-1": (6, Band(3, 400), Band(400, 800), Band(3.125, 400)),
    "GW1N-4": (6, Band(3, 400), Band(400, 1000), Band(3.125, 500)),
    "GW1NS-4": (6, Band(3, 400), Band(400, 1200), Band(3.125, 600)),
    "GW1N-9": (6, Band(3, 400), Band(400, 1200), Band(3.125, 600)),
    "GW2A-18": (8, Band(3, 500), Band(500, 1250), Band(3.90625, 625)),
}


def gowin_pll(die: str, grade: int) -> GowinPll | None:
    """None unless its limits are known."""
    limits = _GOWIN_LIMITS.get(die.removesuffix("C"))
    if limits is None or grade < limits[0]:
        return None
    return GowinPll(die, *limits[1:], kind="PLLVR" if die == "GW1NS-4" else "rPLL")
