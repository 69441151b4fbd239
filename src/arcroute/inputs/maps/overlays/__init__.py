"""The layers that lie over the streets: areas, and points of demand."""
