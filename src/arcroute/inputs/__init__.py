"""A file in; a problem, streets or a saved plan out. See `networks` and `saved`."""
