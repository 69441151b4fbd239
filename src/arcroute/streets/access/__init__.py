"""What may be driven, by whom and how fast, and what of it is served."""
