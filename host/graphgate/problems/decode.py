"""Decoding a quantum error-correcting code: which observables flipped in a shot."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from graphgate_sim.models.decoding import Matching, match

from ..inputs.shots import SHOTS, Shot
from ..readers.shots import ones
from ..support.errors import InputError, Mismatch
from .base import Problem, Result, expect_beats

_FEW_SHOTS = 16  # the plain model checks so many


@dataclass(frozen=True)
class Prediction(Result):
    """The numbers of the observables that the core says flipped, and of those that really did."""

    flips: list[int]
    observables: int
    actual: list[int] | None = None

    @property
    def is_mistake(self) -> bool:
        return self.actual not in (None, self.flips)

    def to_json(self) -> dict[str, Any]:
        known = {"actual": self.actual, "mistake": self.is_mistake}
        return {"flips": self.flips, **(known if self.actual is not None else {})}

    def lines(self) -> list[str]:
        def said(flips: list[int]) -> str:
            return (" ".join(f"L{k}" for k in flips) or "no observable") + " flipped"

        truth = f"; a mistake, since {said(self.actual or [])}" if self.is_mistake else ""
        return [said(self.flips) + truth]


def matching_of(core: Any, shot: Shot) -> Matching:
    """The reference model's. The hardware keeps only its flips."""
    return match(core.tables, core.params["window"], core.params["ages"], shot.defects)


class DecodeProblem(Problem[Shot, int]):
    name = "decode"
    summary = "which observables of a quantum code flipped, from the detectors that fired"
    input_kind = SHOTS
    batch = 2000

    def prepare(self, data: Any, options: Mapping[str, Any]) -> Shot:
        if not isinstance(data, Shot):
            raise InputError("decode takes shots, and this input is not one")
        return data

    def unpack(self, core: Any, instance: Shot, beats: list[int]) -> int:
        expect_beats(beats, 1)
        return beats[0]

    def foresee(self, core: Any, instances: Sequence[Shot]) -> None:
        from graphgate_sim.models.decoding_arrays import ArrayTrellis

        from ..inputs.shots.arrays import defects_of

        if len(instances) > _FEW_SHOTS:
            trellis = ArrayTrellis(core.tables, core.params["window"], core.params["ages"])
            answers = trellis.flips(defects_of(instances)).tolist()
            for shot, flips in zip(instances, answers, strict=True):
                shot.foreseen = core, flips

    def model_packet(self, core: Any, instance: Shot) -> list[int]:
        if not instance.foreseen or instance.foreseen[0] is not core:
            instance.foreseen = core, matching_of(core, instance).flips
        return [instance.foreseen[1]]

    def check(self, core: Any, instance: Shot, answer: int) -> None:
        if answer != (model := self.model_packet(core, instance)[0]):
            raise Mismatch(f"the hardware flips {ones(answer)}, and the model {ones(model)}")

    def result(
        self, core: Any, instance: Shot, answer: int, options: Mapping[str, Any]
    ) -> Prediction:
        actual = None if instance.actual is None else ones(instance.actual)
        return Prediction(ones(answer), instance.graph.observables, actual)

    def cases(self, core: Any, rng: random.Random) -> Iterator[tuple[str, Shot]]:
        from ..inputs.shots import samples

        return samples.cases(core.params["model"], core.params["span"], rng)

    def every_case(self, core: Any, size: int) -> Iterator[Shot]:
        from ..inputs.shots import samples

        return iter(samples.every_shot(core.params["model"], size))

    def typical(self, core: Any, rng: random.Random) -> Iterator[Shot]:
        from ..inputs.shots import samples

        return samples.typical(core.params["model"], rng)


DECODE = DecodeProblem()
