"""From expression trees to the source of kernels, and the ways of running it."""
