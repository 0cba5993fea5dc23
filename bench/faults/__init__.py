"""Faults planted in the netlists of the cores, and how many of them `verify` catches."""
