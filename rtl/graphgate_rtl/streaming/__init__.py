"""Cores that take a stream as it comes."""
