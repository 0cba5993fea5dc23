"""Decode a noisy surface code in simulated Verilog, beside PyMatching. This is `make qec`."""

import sys
import time

import numpy as np
import pymatching
import stim

import graphgate

DISTANCE, NOISE, SHOTS = 5, 0.003, 20_000
MHZ = 100  # `graphgate report decode --model FILE` finds what a core really reaches

circuit = stim.Circuit.generated(
    "surface_code:rotated_memory_z",
    distance=DISTANCE,
    rounds=DISTANCE,
    after_clifford_depolarization=NOISE,
    before_round_data_depolarization=NOISE,
    before_measure_flip_probability=NOISE,
    after_reset_flip_probability=NOISE,
)
model = circuit.detector_error_model(decompose_errors=True)
shots, actual = circuit.compile_detector_sampler(seed=1).sample(SHOTS, separate_observables=True)

print("Generating a decoder, and simulating it. The first time takes a minute.", file=sys.stderr)
runs = graphgate.run_batch("decode", shots, model=model, actual=actual)
mistakes = sum(run.result.is_mistake for run in runs)
latencies = [run.cycles / MHZ for run in runs]

matching = pymatching.Matching.from_detector_error_model(model)
its_mistakes, its_latencies = 0, []
for shot, flips in zip(shots, actual, strict=True):
    began = time.perf_counter()
    predicted = matching.decode(shot)
    its_latencies.append(1e6 * (time.perf_counter() - began))
    its_mistakes += (predicted != flips).any()

print(f"{SHOTS:,} shots of a surface code of distance {DISTANCE}, at p = {NOISE}")
print(f"{actual.sum():,} of them would be wrong with no decoder.\n")
print(f"{'':38}{'mistakes':>9}{'median µs':>11}{'99.9% µs':>10}")
for name, wrong, times in (
    (f"graphgate, its cycles at {MHZ} MHz", mistakes, latencies),
    ("PyMatching, a shot per Python call", its_mistakes, its_latencies),
):
    print(f"{name:38}{wrong:9,}{np.median(times):11.2f}{np.quantile(times, 0.999):10.2f}")
print("\nThe latency is from a shot's first detector to its answer.")
