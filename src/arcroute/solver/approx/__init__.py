"""Zhao and Xiao's approximation algorithm, on the sparse network."""
