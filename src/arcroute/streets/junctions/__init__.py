"""Where streets meet."""
