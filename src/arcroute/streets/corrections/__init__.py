"""`--correct`: changes to single streets, each of which a point names."""
