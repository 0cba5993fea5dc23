"""The FPGA families and devices that the open toolchain is driven for."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .plls import Ecp5Pll, Ice40Pll, Pll, gowin_pll


@dataclass(frozen=True)
class Family:
    #: Yosys's synthesis command.
    synth: str
    placer: str
    #: The placer's arguments that read the pin constraints and write the routed design.
    board_arguments: tuple[str, ...]
    #: The command that turns the routed design into `bitstream`.
    packer: tuple[str, ...]
    bitstream: str
    #: The placer's names for each resource that is reported.
    cells: Mapping[str, tuple[str, ...]]
    #: The attributes of a 3.3 V pin.
    plain_pins: Mapping[str, str]
    #: A faster oscillator is divided.
    fastest_clock_hz: int = 50_000_000
    #: As many requests of the serial link as one block RAM holds.
    link_slots: int = 8


# Wide look-up tables, made of several LUT4s, cost far more area than they save time.
ECP5 = Family(
    "synth_ecp5 -nowidelut",
    "nextpnr-ecp5",
    ("--lpf", "top.lpf", "--textcfg", "top.config"),
    ("ecppack", "--compress", "top.config", "top.bit"),
    "top.bit",
    {
        "luts": ("TRELLIS_COMB",),
        "ffs": ("TRELLIS_FF",),
        "brams": ("DP16KD",),
        "dsps": ("MULT18X18D",),
    },
    {"IO_TYPE": "LVCMOS33"},
)
ICE40 = Family(
    "synth_ice40",
    "nextpnr-ice40",
    ("--pcf", "top.pcf", "--asc", "top.asc"),
    ("icepack", "top.asc", "top.bin"),
    "top.bin",
    {"luts": ("ICESTORM_LC",), "ffs": (), "brams": ("ICESTORM_RAM",), "dsps": ("ICESTORM_DSP",)},
    {"IO_STANDARD": "SB_LVCMOS"},
    fastest_clock_hz=25_000_000,
    link_slots=2,
)
GOWIN = Family(
    "synth_gowin -nowidelut",
    "nextpnr-himbaechel-gowin",
    ("--vopt", "cst=top.cst", "--write", "routed.json"),
    ("gowin_pack", "-d", "GW1N-9C", "-o", "top.fs", "routed.json"),
    "top.fs",
    # The placer puts a LUT4 in the place of each ALU, so the ALUs are counted in.
    {"luts": ("LUT4",), "ffs": ("DFF",), "brams": ("BSRAM",), "dsps": ("MULT18X18",)},
    {"IO_TYPE": "LVCMOS33"},
)


@dataclass(frozen=True)
class Device:
    name: str
    family: Family
    #: The placer's arguments that choose it.
    arguments: tuple[str, ...]
    pll: Pll | None = field(default=None, repr=False)

    def beyond_promise(self, **used: int) -> str | None:
        """A warning, if a design takes more of some resource than the maker says there is."""
        promised = _ECP5_12K if "--12k" in self.arguments else {}
        over = [f"{most:,} {word}" for key, (most, word) in promised.items() if used[key] > most]
        return (
            f"Lattice promises only {' and '.join(over)} in the {self.name}; nextpnr uses the "
            "rest of its die, which is the 25k's"
            if over
            else None
        )


_ECP5_12K = {"luts": (12_144, "LUTs"), "brams": (32, "block RAMs")}


def _ecp5(size: str) -> Device:
    arguments = (f"--{size}", "--package", "CABGA381", "--speed", "6")
    return Device(f"ecp5-{size}", ECP5, arguments, Ecp5Pll())


DEVICES = {
    device.name: device
    for device in (
        *map(_ecp5, ("85k", "45k", "25k", "12k")),
        Device("ice40-hx8k", ICE40, ("--hx8k", "--package", "ct256"), Ice40Pll()),
        Device("ice40-up5k", ICE40, ("--up5k", "--package", "sg48"), Ice40Pll()),
        Device(
            "gw1nr-9",
            GOWIN,
            ("--device", "GW1NR-LV9QN88PC6/I5", "--vopt", "family=GW1N-9C"),
            gowin_pll("GW1N-9C", 6),
        ),
    )
}
