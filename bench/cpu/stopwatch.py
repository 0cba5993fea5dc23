"""The best time of each of some jobs, on a machine whose speed comes and goes.

Other tenants can slow a virtual machine threefold for seconds on end, which would flatter the FPGA.
So the jobs take short turns, and each one's runs are spread over the whole time.
"""

import math
import time
import timeit
from collections.abc import Callable, Collection

_RUN_SECONDS = 0.0005
#: A turn's first run refills the caches.
_RUNS_PER_TURN = 3


class Job:
    """`call(times)` answers some `inputs`, that many times over."""

    def __init__(self, call: Callable[[int], object], inputs: int = 1) -> None:
        self._call, self._inputs = call, inputs
        self._times, self._best = 1, math.inf

    def take_turn(self) -> None:
        timer = timeit.Timer(lambda: self._call(self._times), timer=time.thread_time)
        self._best = min(self._best, min(timer.repeat(_RUNS_PER_TURN, 1)) / self._times)
        self._times = max(1, round(_RUN_SECONDS / max(self._best, 1e-7)))

    @property
    def microseconds(self) -> float:
        """The best time for one input, in this thread's CPU time, to three digits."""
        return float(f"{1e6 * self._best / self._inputs:.3g}")


def run(jobs: Collection[Job], seconds: float) -> None:
    """Every job has at least one turn."""
    end = time.monotonic() + seconds
    while jobs:
        for job in jobs:
            job.take_turn()
        if time.monotonic() >= end:
            return
