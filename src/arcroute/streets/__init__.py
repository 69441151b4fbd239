"""From streets to a problem: access, junctions, places, turns and tasks. See `pipeline`."""
