"""Turn-by-turn directions: the one layer of manoeuvres that every output words or draws."""
