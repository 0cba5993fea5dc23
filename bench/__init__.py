"""The measurements behind docs/benchmarks.md. Run them with `make bench`."""

import warnings

from amaranth.hdl import UnusedElaboratable

# Many designs are made only to be asked for their sizes.
warnings.simplefilter("ignore", UnusedElaboratable)
