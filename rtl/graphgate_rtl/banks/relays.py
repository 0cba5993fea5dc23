"""Taking values, and the reset, from the machine's centre to banks all over the chip.

One wire to all the banks would take longer than any of their logic.
"""

from typing import Any

from amaranth import Cat, Module, Signal, Value

#: The cycles from a register of the centre to those beside the banks.
RELAY_DELAY = 2
_GROUP = 8  # the banks behind one relay


class Relays:
    """Two levels of registers: one for each group of banks, and one for each bank.

    Synthesis merges plain copies of a register into one. So each place has an enable of its own,
    which is low just after power-up, and then high for ever.
    """

    def __init__(self, m: Module, banks: int) -> None:
        m.submodules.relays = self._m = Module()
        groups = -(-banks // _GROUP)
        enables = Signal(banks + groups, reset_less=True)
        self._m.d.sync += enables.eq(Cat(1, enables))
        self._of_groups = enables[:: _GROUP + 1]
        self._of_banks = [enables[k + k // _GROUP + 1] for k in range(banks)]

        #: High for `waking_cycles` after a reset, in which the centre must stay in reset too.
        self.waking = Signal(init=1)
        waited = Signal(range(self.waking_cycles(banks)))
        with self._m.If(waited == self.waking_cycles(banks) - 1):
            self._m.d.sync += self.waking.eq(0)
        with self._m.Else():
            self._m.d.sync += waited.eq(waited + 1)
        #: Each bank's reset.
        self.resets = self.to_banks(self.waking, "reset")

    @staticmethod
    def waking_cycles(banks: int) -> int:
        """Every relay is enabled, the reset reaches its bank, and the bank's flags are clear."""
        return banks + -(-banks // _GROUP) + RELAY_DELAY + 1

    def to_banks(self, value: Any, name: str) -> list[Any]:
        """For each bank, `value` as it was `RELAY_DELAY` cycles ago."""
        near = [self._copy(value, enable, f"{name}_of_group") for enable in self._of_groups]
        return [self._copy(near[k // _GROUP], on, name) for k, on in enumerate(self._of_banks)]

    def _copy(self, value: Any, enable: Value, name: str) -> Any:
        if not len(Value.cast(value)):  # Verilog cannot declare a register of no bits
            return value
        register = Signal(value.shape(), name=name, reset_less=True)
        with self._m.If(enable):
            self._m.d.sync += Value.cast(register).eq(value)
        return register
