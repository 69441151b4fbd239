"""Shares the work out again, so that each route serves a district, for a little more cost."""
