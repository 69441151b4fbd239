"""A problem as the algorithms see it, in integers, and the way back from their routes to a plan."""
