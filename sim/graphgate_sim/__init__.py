"""Reference models, the testbench, simulators and the build cache."""

import sys

from graphgate_rtl.moved import Forwarder

from .moved import MOVED

sys.meta_path.insert(0, Forwarder(MOVED))
