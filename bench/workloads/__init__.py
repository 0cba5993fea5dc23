"""The inputs that the CPU and the cores are both timed on: a module for each form of input."""

from . import edge_lists, images, lists, matrices
from .base import Workload

WORKLOADS: dict[str, Workload] = {
    workload.key: workload
    for module in (matrices, edge_lists, lists, images)
    for workload in module.WORKLOADS
}
