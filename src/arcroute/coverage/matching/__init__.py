"""From a trace to its moves along the streets."""
