"""The baud rates that a board's clock and its USB serial bridge can both make."""

from dataclasses import dataclass

from .gateware.uart import MIN_DIVISOR, MIN_FRACTIONAL_DIVISOR

_LOWEST = 1200
#: By how much the two ends of the line may differ.
_TOLERANCE = 0.02


@dataclass(frozen=True)
class Bridge:
    """One that divides `top` as FTDI's do: by 1, by 1.5, or by 2 or more in eighths."""

    name: str
    top: int

    def nearest(self, baud: int) -> float:
        eighths = max(16, round(8 * self.top / baud))
        rates = (self.top / divisor for divisor in (1, 1.5, eighths / 8))
        return min(rates, key=lambda rate: abs(rate - baud))


FT2232H = Bridge("FT2232H", 12_000_000)
FT231X = Bridge("FT231X", 3_000_000)
# Sipeed's firmware plays an FT2232D, and takes its divisors.
BL702 = Bridge("BL702", 3_000_000)


def divisor_for(hz: int, baud: int, bridge: Bridge | None) -> float:
    """The cycles in a bit, or a `ValueError` that says which end cannot make `baud`."""
    if baud < _LOWEST:
        raise ValueError(f"the baud rate must be {_LOWEST} or more, not {baud}")
    rate = bridge.nearest(baud) if bridge else baud
    if bridge and abs(rate / baud - 1) > _TOLERANCE:
        raise ValueError(
            f"the board's USB bridge, the {bridge.name}, cannot make {baud} baud: "
            f"its nearest rate is {round(rate)}"
        )
    exact = hz / rate
    if exact >= MIN_FRACTIONAL_DIVISOR:
        return exact
    if round(exact) < MIN_DIVISOR or abs(round(exact) / exact - 1) > _TOLERANCE:
        raise ValueError(
            f"a {hz / 1e6:g} MHz clock cannot make {baud} baud: above "
            f"{hz // MIN_FRACTIONAL_DIVISOR}, the rate must be within {_TOLERANCE:.0%} of the "
            f"clock over a whole number from {MIN_DIVISOR} up"
        )
    return round(exact)
