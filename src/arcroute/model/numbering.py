"""People count routes from one, and Python from zero."""


def route_indices(text: str) -> list[int] | str:
    """From numbers such as "1,3", or "all", which stays as it is. Raises `ValueError`."""
    if text.strip().lower() == "all":
        return "all"
    indices = [int(part) - 1 for part in text.replace(",", " ").split()]
    if min(indices, default=0) < 0:
        raise ValueError(text)
    return indices
