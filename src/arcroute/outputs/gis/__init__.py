"""Layers for a GIS."""
