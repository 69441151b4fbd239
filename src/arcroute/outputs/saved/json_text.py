"""Values as JSON."""

import json
import math
import numbers
from collections.abc import Hashable
from typing import Any


def plain_id(node: Hashable) -> int | float | str:
    if isinstance(node, numbers.Integral):
        return int(node)
    return node if isinstance(node, float) and math.isfinite(node) else str(node)


def dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
