"""Linked lists."""

import random

import numpy as np

from graphgate.inputs.list import LinkedLists, shuffled_list
from graphgate_sim.models.lists import ranks

from ..cpu.kernels import Family
from .base import Workload


def _shuffled(size: int, rng: random.Random) -> LinkedLists:
    return LinkedLists(range(size), shuffled_list(size, rng))


_RANK = Family(
    "lists.c",
    lambda lists, size: np.array([-1 if s is None else s for s in lists.successors], np.int32),
    lambda size: 4 * size,
    lambda lists, answer: answer.view(np.int32).tolist(),
    lambda lists: ranks(lists.successors),
)

WORKLOADS = tuple(
    Workload("rank", "list", size, {"shuffled": _shuffled}, _RANK)
    for size in (256, 1024, 4096, 16384)
)
