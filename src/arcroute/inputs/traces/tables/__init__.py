"""Traces in tables: which column holds what, and what its cells mean."""
