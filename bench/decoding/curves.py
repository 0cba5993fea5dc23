"""Logical against physical error rate, as sinter samples it on the simulated Verilog."""

from graphgate.readers.shots import MissingExtra, library
from graphgate.readers.shots.recipes import surface_code

from .. import results

DISTANCES = (3, 5, 7)
NOISES = (0.002, 0.003, 0.004, 0.006)
_SHOTS, _ERRORS = 400_000, 300  # a point ends at either


def key_of(distance: int, noise: float) -> str:
    return f"d = {distance}, p = {noise}"


def measure(again: bool) -> None:
    try:
        sinter = library("sinter")
    except MissingExtra as error:
        return print(f"curves: left as stored, since {error}")
    from graphgate.qec import sinter_decoders

    for distance in DISTANCES:
        for noise in NOISES:
            if again or key_of(distance, noise) not in results.load("curves"):
                stats = sinter.collect(
                    num_workers=1,
                    tasks=[sinter.Task(circuit=surface_code(distance, distance, noise))],
                    decoders=["graphgate", "pymatching"],
                    custom_decoders=sinter_decoders(),
                    max_shots=_SHOTS,
                    max_errors=_ERRORS,
                    start_batch_size=2000,
                )
                point = {each.decoder: [each.errors, each.shots] for each in stats}
                results.store("curves", "surface", key_of(distance, noise), point)
                print(f"{key_of(distance, noise)}: {point}", flush=True)
    return None
