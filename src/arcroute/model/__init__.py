"""Problems and plans: immutable, backed by NumPy arrays, and validated once."""
