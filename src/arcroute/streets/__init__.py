"""From map data to a problem: junctions, access, turns, areas and the depot."""
