"""Cores that hold the whole matrix."""
