"""Timing the workloads on one CPU core, and keeping the best time ever seen on each model."""

import platform
import re
import subprocess
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from .. import results
from ..results import Results
from ..workloads import WORKLOADS, Workload
from . import kernels, stopwatch
from .stopwatch import Job

#: For all the kernels' turns; fewer kernels take less.
MOST_SECONDS = 90
_SECONDS_PER_JOB = 0.6

#: Gives the checked jobs for a batch, by their names.
Entrants = Callable[[Workload, list[Any]], dict[str, Job]]


def cpu_model() -> str:
    """A virtual machine may give only the brand as the name, so the numbers go with it."""
    info = Path("/proc/cpuinfo")
    facts = dict(re.findall(r"^(.+?)\s*: (.*)", info.read_text() if info.exists() else "", re.M))
    name = facts.get("model name") or platform.processor() or platform.machine()
    if "cpu family" in facts:
        name += f" (family {facts['cpu family']}, model {facts['model']})"
    return name


def in_c(workload: Workload, inputs: list[Any]) -> dict[str, Job]:
    batch = kernels.Batch(workload.family, workload.size, inputs)
    if wrong := batch.wrong_kernels():
        raise RuntimeError(f"wrong answers from {', '.join(wrong)} on {workload.key}")
    return {kernel: Job(partial(batch.run, kernel), len(inputs)) for kernel in batch.kernels}


def in_libraries(workload: Workload, inputs: list[Any]) -> dict[str, Job]:
    def job(calls: list[Callable[[], object]]) -> Job:
        return Job(lambda times: [call() for call in calls * times], len(calls))

    return {name: job(list(map(ready, inputs))) for name, ready in workload.libraries.items()}


def time_all(
    workloads: Iterable[Workload], entrants: Entrants, seconds: float | None = None
) -> list[Results]:
    """A line for each workload and kind, with this run's times per input."""
    lines: list[tuple[Results, dict[str, Job]]] = []
    for workload in workloads:
        for kind, inputs in workload.batches():
            line = {"problem": workload.problem, "form": workload.form, "size": workload.size}
            digest = kernels.fingerprint(workload.family, workload.size, inputs)
            line |= {"kind": kind, "batch": len(inputs), "inputs": digest}
            lines.append((line, entrants(workload, inputs)))
    calibration = Job(kernels.library("calibration.c").calibrate)
    jobs = [calibration, *(job for _, named in lines for job in named.values())]
    stopwatch.run(jobs, seconds or min(MOST_SECONDS, max(10, _SECONDS_PER_JOB * len(jobs))))
    compiler = subprocess.check_output(["cc", "-dumpfullversion", "-dumpversion"], text=True)
    machine = {"cpu": cpu_model(), "vectors": kernels.vectors(), "cc": compiler.strip()}
    machine_now = machine | {"calibration_us": calibration.microseconds}
    return [
        line | _times({name: job.microseconds for name, job in named.items()}) | machine_now
        for line, named in lines
    ]


def _times(times: dict[str, float]) -> Results:
    best = min(times, key=times.__getitem__)
    return {"microseconds": times[best], "kernel": best, "kernels": times}


def _name(line: Results) -> str:
    return f"{line['problem']} {line['form']} {line['size']}: {line['kind']}"


def keep_best(part: str, lines: list[Results], again: bool = False) -> None:
    """A time stands until the same kernel beats it, on the same inputs and model of CPU. The
    calibration is that of the run in which the best kernel's was seen."""
    stored = results.load(part)
    for line in lines:
        key = f"{_name(line)}, on {line['cpu']}"
        old = stored.get(key)
        if old and old["inputs"] == line["inputs"] and not again:
            times = {k: min(t, old["kernels"].get(k, t)) for k, t in line["kernels"].items()}
            is_record = min(times.values()) == line["microseconds"]
            line = (line if is_record else old) | _times(times)
        results.store(part, f"{line['problem']} {line['form']}", key, line)
    known = {f"{key}: {kind}" for key, workload in WORKLOADS.items() for kind in workload.kinds}
    results.keep_only(part, (k for k, line in results.load(part).items() if _name(line) in known))


def best_known(part: str) -> Results:
    """By `WORKLOAD: KIND`, the line of whichever model of CPU was fastest."""
    slowest_first = sorted(results.load(part).values(), key=lambda line: -line["microseconds"])
    return {_name(line): line for line in slowest_first}
