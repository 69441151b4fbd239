"""Lower bounds by linear programming, with their certificates, and the exact method."""
