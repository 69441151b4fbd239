"""Streets from an Overpass server. `streets.py` shows the way."""
