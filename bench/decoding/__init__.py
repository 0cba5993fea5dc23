"""The decoder against PyMatching, and against its own recurrence in C."""
