"""What one CPU core does with the inputs of the cores: kernels in C, and their times."""
