"""The driver of the native search: its budget, its subproblems and its threads."""
