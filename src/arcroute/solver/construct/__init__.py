"""The first routes: from the paper's tour, or from an earlier plan."""
