"""A problem in, a checked plan out. It knows no format and no geography. See `pipeline`."""
