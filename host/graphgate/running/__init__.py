"""Choosing a core, the backends, one pass through the flow, and the test suite of a core."""
