"""From a part of a plan to the arguments of the kernel, and back. See `subproblem`."""
