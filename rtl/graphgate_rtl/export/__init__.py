"""A core as others' designs want it: behind a standard bus."""
