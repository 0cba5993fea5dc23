"""The bank machine, and a file for each rule on it: `components`, `forest` and `walkers`."""
