"""Shortest paths, spanning trees, T-joins and Euler tours, on integer costs."""
