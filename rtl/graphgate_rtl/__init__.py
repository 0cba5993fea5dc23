"""Synthesizable graph cores and their packet formats. Depends on Amaranth alone."""

import sys

from .moved import Forwarder

sys.meta_path.insert(0, Forwarder())
