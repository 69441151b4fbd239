"""How many random cases a test tries."""

import os


def seeds(usual):
    """ARCROUTE_RANDOM_JOBS asks for more."""
    return range(max(usual, int(os.environ.get("ARCROUTE_RANDOM_JOBS", 0))))
