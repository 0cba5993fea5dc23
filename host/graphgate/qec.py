"""The decoder for sinter, which samples quantum codes in many processes:

    sinter collect --custom_decoders_module_function graphgate.qec:sinter_decoders \\
        --decoders graphgate ...
"""

from typing import Any

import numpy as np

from .catalogue import find
from .inputs.shots import Shot
from .readers.shots import files, library
from .readers.shots.models import read_model
from .running.backends import simulation, simulator_named
from .running.designs import design_of
from .running.runs import run_on

__all__ = ["SinterDecoder", "sinter_decoders"]

_sinter = library("sinter")


class _Compiled(_sinter.CompiledDecoder):  # type: ignore[name-defined]
    """Each process has one. The cache lets the first sample the model and build for them all."""

    def __init__(self, dem: Any, sim: str | None, params: dict[str, Any]) -> None:
        self._graph, self._entry = read_model(dem), find("decode", "trellis")
        self._core = self._entry.build({**params, "model": self._graph})
        self._backend = simulation(design_of(self._core), simulator_named(sim), overlap=True)
        # Sinter sizes its batches by their time, of which the build must be no part.
        self._flips([0])

    def _flips(self, rows: list[int]) -> list[int]:
        shots = [Shot(self._graph, row) for row in rows]
        _, replies = run_on(self._backend, self._entry, self._core, shots, {})
        return [reply.beats[0] for reply in replies]

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Any) -> Any:
        flips = self._flips(files.numbers(bit_packed_detection_event_data))
        return np.packbits(files.bit_rows(flips, self._graph.observables), 1, bitorder="little")


class SinterDecoder(_sinter.Decoder):  # type: ignore[name-defined]
    """Decodes in simulated Verilog, and checks every answer against the reference model.

    `params` are those of `decode trellis` but the model, as in `SinterDecoder(window=6)`.
    """

    def __init__(self, *, sim: str | None = None, **params: Any) -> None:
        self._sim, self._params = sim, params

    def compile_decoder_for_dem(self, *, dem: Any) -> Any:
        return _Compiled(dem, self._sim, self._params)


def sinter_decoders() -> dict[str, SinterDecoder]:
    """For sinter's `custom_decoders`."""
    return {"graphgate": SinterDecoder()}
