"""Mistakes, speed and latency on each work; block RAM against rounds; and two bitstreams."""

import dataclasses
import tempfile
import time
from typing import Any

import numpy as np

import graphgate
from graphgate.decoders.matching import Matcher
from graphgate.fpga.reports import routed
from graphgate.inputs.shots.arrays import shots_with
from graphgate.readers.shots import MissingExtra, files, library
from graphgate.readers.shots.models import read_model
from graphgate.running.backends import simulation
from graphgate.running.designs import design_of
from graphgate.running.runs import run_on
from graphgate_boards.devices import DEVICES
from graphgate_boards.toolchain import Toolchain
from graphgate_sim.models.decoding_arrays import ArrayTrellis

from .. import results
from ..cpu import stopwatch
from ..cpu.kernels import vectors
from ..fpga.routes import DEVICE
from ..logic import logic_of
from ..results import Results
from . import in_c, paced
from .works import ENTRY, WORKS, Work, rounds_of

#: Two runs of one code, whose block RAM is compared.
LENGTHS = {rounds: f"surface:5:{rounds}:0.003" for rounds in (10, 1000)}
BOARDS = {"ulx3s-12f": "surface:5:5:0.003", "icebreaker": "surface:3:3:0.003"}
TIMED = 10_000  # the shots that the Verilog, PyMatching and the C are timed on
_PACED, _CORRELATED = 100, 300_000
_SECONDS = 20


def measure(size: int | None, again: bool, seconds: float | None) -> None:
    try:
        library("stim"), library("pymatching")
    except MissingExtra as error:
        return print(f"decoders: left as stored, since {error}")
    for work in WORKS:
        if size in (None, work.detectors) and (work.point or work.model.exists()):
            core = ENTRY.build({"model": work.model})
            if work.point and core.params != ENTRY.build(work.point).params:
                raise graphgate.ToolError(f"the catalogue must now measure {core.params}")
            if _is_due(work.name, core, again):
                figures = _contest(work, core, seconds or _SECONDS)
                _store(work.name, core, figures | ({} if work.point else {"route": _route(core)}))
            if again or correlated_key(work) not in results.load("decoders"):
                results.store("decoders", work.name, correlated_key(work), _correlated(work))
    for model in LENGTHS.values() if size is None else ():
        if _is_due(model, core := ENTRY.build({"model": model}), again):
            _store(model, core, _route(core))
    for board, model in BOARDS.items() if size is None else ():
        if _is_due(board, core := ENTRY.build({"model": model}), again):
            with tempfile.TemporaryDirectory() as folder:
                built = graphgate.build("decode", "trellis", folder, board=board, model=model)
            _store(board, core, dataclasses.asdict(built))
    return None


def correlated_key(work: Work) -> str:
    return f"{work.name}, correlated"


def _correlated(work: Work) -> list[int]:
    """PyMatching's mistakes with correlations and without, on shots with all their detectors."""
    stim, graph = library("stim"), read_model(work.model)
    model = stim.DetectorErrorModel(graph.text)
    if work.point:
        shots, flips, _ = model.compile_sampler(seed=0).sample(_CORRELATED, bit_packed=True)
    else:
        shots = np.fromfile(work.model.with_suffix(".b8"), np.uint8)
        flips = next(work.shots(graph))[1][:, None]
    mistakes = []
    for how in ({"enable_correlations": True}, {}):
        matching = library("pymatching").Matching.from_detector_error_model(model, **how)
        said = matching.decode_batch(shots.reshape(len(flips), -1), bit_packed_shots=True, **how)
        mistakes.append(int((said != flips).sum()))
    return mistakes


def _is_due(key: str, core: Any, again: bool) -> bool:
    return again or results.load("decoders").get(key, {}).get("design") != logic_of(core)


def _store(key: str, core: Any, figures: Results) -> None:
    results.store(
        "decoders", key, key, {"params": core.params, "design": logic_of(core), **figures}
    )
    print(f"{key}: {figures}", flush=True)


def _route(core: Any) -> Results:
    return routed(core, DEVICES[DEVICE], Toolchain())


def _contest(work: Work, core: Any, seconds: float) -> Results:
    """The model finds the few shots that either decoder gets wrong; the Verilog answers them."""
    graph = read_model(work.model)
    matcher = Matcher(graph)
    trellis = ArrayTrellis(core.tables, core.params["window"], core.params["ages"])
    backend = simulation(design_of(core), "verilator", overlap=True)
    timed = next(work.shots(graph))[0]

    hard, truths, theirs, count = [], [], 0, 0
    for defects, actual in work.shots(graph):
        is_wrong = matcher.flips(defects) != actual
        is_hard = is_wrong | (trellis.flips(defects) != actual) | (not work.point)
        hard += shots_with(graph, defects[is_hard])
        truths += actual[is_hard].tolist()
        theirs, count = theirs + int(is_wrong.sum()), count + len(actual)
    _, replies = run_on(backend, ENTRY, core, hard, {})
    mistakes = sum(reply.beats != [truth] for reply, truth in zip(replies, truths, strict=True))

    shots = shots_with(graph, timed[:TIMED])
    _, replies = run_on(dataclasses.replace(backend, is_one_off=True), ENTRY, core, shots, {})
    interval = (replies[-1].last_out - replies[0].last_out) / (TIMED - 1)
    decode = in_c.decoder(core, files.bit_rows([shot.bits for shot in shots], graph.detectors))
    if decode().tolist() != [reply.beats[0] for reply in replies]:
        raise graphgate.Mismatch(f"the C disagrees with the Verilog on {work.name}")
    return {
        "shots": count,
        "mistakes": mistakes,
        "matching_mistakes": theirs,
        "defects": round(float(timed.sum(axis=1).mean()), 2),
        "interval": round(interval, 2),
        "cycle_bound": core.cycle_bound(core.length),
        **_latency(work, core, graph, timed),
        **_on_the_cpu(matcher.matching, decode, timed[:TIMED], seconds),
    }


def _latency(work: Work, core: Any, graph: Any, defects: Any) -> Results:
    """By `core.cycles`, which the Verilog confirms on the slowest shots and on some others."""
    arrivals = paced.arrivals_of(core, rounds_of(graph, work.rounds), work.period)
    defects = np.concatenate([defects, np.ones_like(defects[:1])])
    beats = graph.watched // core.params["lanes"]
    counts = (np.bincount(beats[row], minlength=core.length).tolist() for row in defects)
    cycles = np.array([core.cycles(each, arrivals) for each in counts]) - arrivals[-1]
    some = [*range(_PACED), *np.argsort(cycles)[-_PACED:]]
    if paced.simulated(core, shots_with(graph, defects[some]), arrivals) != cycles[some].tolist():
        raise graphgate.Mismatch(f"the Verilog takes other cycles than foretold on {work.name}")
    usual = np.quantile(cycles[:-1], (0.5, 0.999), method="higher").tolist()
    busiest = core.params["pace"] * len(graph.watched) + 2  # a shot's end takes a cycle or two
    return {"latency": [*usual, int(cycles[-1])], "busiest": busiest}


def _on_the_cpu(matching: Any, decode: Any, defects: Any, seconds: float) -> Results:
    packed = np.packbits(defects, axis=1, bitorder="little")
    how = {"bit_packed_shots": True, "bit_packed_predictions": True}
    calls = {"matching_us": lambda: matching.decode_batch(packed, **how), "c_us": decode}
    jobs = {
        name: stopwatch.Job(lambda times, call=call: [call() for _ in range(times)], len(packed))  # type: ignore[misc]
        for name, call in calls.items()
    }
    stopwatch.run(jobs.values(), seconds)

    def alone(shot: Any) -> float:
        began = time.thread_time()
        matching.decode_batch(shot, **how)
        return time.thread_time() - began

    # Each shot's best of three leaves out the machine's own hiccups.
    singles = np.min([[alone(shot) for shot in packed[:, None]] for _ in range(3)], axis=0)
    return {
        **{name: job.microseconds for name, job in jobs.items()},
        "matching_latency_us": round(1e6 * float(np.quantile(singles, 0.999)), 1),
        "vectors": vectors(),
    }
