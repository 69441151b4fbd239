"""Many files or scenarios, solved side by side into one table."""
