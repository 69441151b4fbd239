"""A plan in; files out. `formats` lists the writers, and `files` runs them."""
