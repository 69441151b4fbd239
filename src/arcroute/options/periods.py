"""Time zones, and the ends of the period in which fixes count."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo


def read_zone(text: str) -> tzinfo:
    """Raises `ValueError`."""
    from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

    if (name := text.strip()).upper() in ("UTC", "GMT", "Z"):
        return UTC
    if found := re.fullmatch(r"(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?([0-5]\d))?", name, re.I):
        ahead = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(ahead if found[1] == "+" else -ahead)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, OSError):
        raise ValueError from None


def read_moment(text: str) -> date | datetime | time:
    """A day, an instant, or a time on any day. Raises `ValueError`."""
    written = re.sub(r"(^|[ T])(\d:)", r"\g<1>0\2", text.strip().upper())
    if re.match(r"\d\d:", written):
        return time.fromisoformat(written)
    moment = date.fromisoformat(written) if len(written) <= 10 else datetime.fromisoformat(written)
    if not 1970 < moment.year < 2200:
        raise ValueError
    return moment
