"""Users' text within XML and HTML."""

import html
import re

_FORBIDDEN = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def legal(text: str) -> str:
    """Without the characters that XML cannot hold in any form."""
    return _FORBIDDEN.sub("\ufffd", text)


def escape(text: str) -> str:
    return html.escape(legal(text))
