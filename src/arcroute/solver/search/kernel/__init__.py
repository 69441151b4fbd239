"""The native annealer: what it is given, and how it is run, here or on a cluster."""
