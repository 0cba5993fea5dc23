"""Errors, the wording of messages, and writing files safely."""
