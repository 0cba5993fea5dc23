"""A design with UART pins, simulated behind a pseudo-terminal or a USB bridge."""

import os
import subprocess
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..design import TOP
from ..errors import SimulationError
from . import verilator


@dataclass(frozen=True)
class Terminal:
    path: str
    process: subprocess.Popen[bytes]


@contextmanager
def serve(verilog: str, *, divisor: float, asleep: int) -> Iterator[Terminal]:
    """Simulate the module `TOP`, with pins `clk`, `rx` and `tx`, at `divisor` cycles a bit.

    The simulation sleeps once the line has been silent for `asleep` cycles.
    """
    if not hasattr(os, "openpty"):
        raise SimulationError("this system has no pseudo-terminals")
    import tty

    build = verilator.program(verilog, Path(__file__).with_suffix(".cpp"))
    near, far = os.openpty()  # `far` stays open, so that clients may come and go
    try:
        tty.setraw(far)
        os.set_blocking(near, False)
        command = [str(word) for word in (build / TOP, divisor, near, asleep)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[near]) as process:
            try:
                yield Terminal(os.ttyname(far), process)
            finally:
                process.kill()
    finally:
        os.close(near)
        os.close(far)


class Bridge:
    """A USB serial bridge in simulated time, with the members of pyserial's port that a link uses.

    Every byte reaches the host `delay` seconds late. The host itself takes no time.
    """

    name = "the simulated bridge"
    timeout = 0.05
    _STEP_SECONDS = 0.00025  # two microframes of USB

    def __init__(self, process: subprocess.Popen[str], hz: int, baud: int, delay: float) -> None:
        self._process, self._hz, self.baudrate, self._delay = process, hz, baud, delay
        self._cycle, self._unsent, self._arrived = 0, bytearray(), bytearray()
        self._held: deque[tuple[float, bytes]] = deque()
        self._step()  # the design comes out of its reset

    def clock(self) -> float:
        return self._cycle / self._hz

    @property
    def in_waiting(self) -> int:
        return len(self._arrived)

    def write(self, data: bytes) -> None:
        self._unsent += data

    def read(self, count: int) -> bytes:
        deadline = self.clock() + self.timeout
        while len(self._arrived) < count and self.clock() < deadline:
            self._step()
        data, self._arrived = bytes(self._arrived[:count]), self._arrived[count:]
        return data

    def _step(self) -> None:
        assert self._process.stdin and self._process.stdout
        cycles = round(self._STEP_SECONDS * self._hz)
        print(cycles, *self._unsent, file=self._process.stdin, flush=True)
        self._cycle, self._unsent = self._cycle + cycles, bytearray()
        heard = bytes(map(int, self._process.stdout.readline().split()))
        self._held.append((self.clock() + self._delay, heard))
        while self._held and self._held[0][0] <= self.clock():
            self._arrived += self._held.popleft()[1]


@contextmanager
def bridged(verilog: str, *, hz: int, baud: int, delay: float) -> Iterator[Bridge]:
    """Simulate the module `TOP`, with pins `clk`, `rx` and `tx`, behind a `Bridge`."""
    command = [verilator.program(verilog, Path(__file__).with_suffix(".cpp")) / TOP, str(hz / baud)]
    pipe = subprocess.PIPE
    with subprocess.Popen(list(map(str, command)), stdin=pipe, stdout=pipe, text=True) as process:
        yield Bridge(process, hz, baud, delay)
