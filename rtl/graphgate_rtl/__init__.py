"""Synthesizable graph cores and their packet formats. Depends on Amaranth alone."""

from . import moved

moved.forward(__name__, moved.MOVED)
