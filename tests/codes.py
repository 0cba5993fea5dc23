"""Error models for the tests of the decoder."""

import importlib.util

import numpy as np

from graphgate.readers.shots.recipes import surface_code
from harness import require


def need_qec():
    missing = [n for n in ("stim", "pymatching", "sinter") if not importlib.util.find_spec(n)]
    require(missing and "the extra qec is not installed")


def dem(text):
    import stim

    return stim.DetectorErrorModel(text)


def surface(distance, rounds, p, task="rotated_memory_z"):
    return surface_code(distance, rounds, p, task).detector_error_model(decompose_errors=True)


def repetition(distance, rounds, p):
    import stim

    noise = {"before_round_data_depolarization": p, "before_measure_flip_probability": p}
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=distance, rounds=rounds, **noise
    )
    return circuit.detector_error_model(decompose_errors=True)


def toric(side, p):
    """It has no boundary, and two observables. No two edges are quite equally likely."""
    rng, lines = np.random.default_rng(0), []
    for y, x in np.ndindex(side, side):
        for dx, dy, wraps in ((1, 0, " L0" * (x == 0)), (0, 1, " L1" * (y == 0))):
            other = (y + dy) % side * side + (x + dx) % side
            lines.append(f"error({p * rng.uniform(0.7, 1.3)}) D{y * side + x} D{other}{wraps}")
    return dem("\n".join(lines))


def patches(p):
    """Two repetition codes that share no error, measured by turns in one `repeat` block."""
    return dem(f"""
        repeat[rounds] 4 {{
            error[left]({p}) D0 L0
            error({1.1 * p}) D0 D2 ^ D1 D3
            error({1.2 * p}) D2
            error({1.3 * p}) D1 L1
            error({1.4 * p}) D3
            repeat 4 {{
                error({0.9 * p}) D0 D4
                shift_detectors 1
            }}
        }}""")


def oddities():
    """Parallel edges, errors of a half and more, and errors that flip only an observable."""
    return dem("""
        error(0.1) D0 L0
        error(0.12) D0 L0
        error(0.02) D0
        error(0.93) D0 D1
        error(0.5) D1 D2
        error(0.07) D2 D3 L1
        error(1) D3 L0
        error(0.8) L1
        error(0.01) L0
        error(0) D0 D1 D2 L0
        error(0.04) D3 D4 D4
        error(0.2) D4 D5 D6
        detector D9""")


MODELS = {
    "rotated": lambda: surface(3, 3, 0.01),
    "rotated, X": lambda: surface(3, 2, 0.01, "rotated_memory_x"),
    "unrotated": lambda: surface(3, 2, 0.008, "unrotated_memory_z"),
    "repetition": lambda: repetition(5, 4, 0.06),
    "toric": lambda: toric(4, 0.06),
    "patches": lambda: patches(0.04),
    "oddities": oddities,
}
