"""What the columns of a table mean: by a publisher's schema, or by their names and values."""
