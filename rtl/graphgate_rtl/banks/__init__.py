"""The bank machine, and a file for each rule that runs on it: `components` and `walkers`."""
