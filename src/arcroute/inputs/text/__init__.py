"""Users' text and tables: their encodings, cells, column names, and conditions on their rows."""
