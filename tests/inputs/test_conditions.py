"""The language of --serve."""

import pytest

from arcroute import InputError
from arcroute.inputs.text.conditions import select
from arcroute.inputs.text.table import Table

TABLE = Table(
    "streets",
    ["Name", "lanes", "Snow Route", "lit"],
    [
        ["Elm St", "O'Hara [old]", "Elm Ave", None],
        [2, 10, "1", None],
        ["A", "b", "", "and"],
        ["yes", "no", 1, None],
    ],
    range(4),
)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("lanes = 2.0", [0]),
        ("lanes>=2", [0, 1]),
        ("lanes < 3", [0, 2]),
        ("lanes != 2", [1, 2, 3]),
        ("NAME == 'elm st'", [0]),
        ("name = 'O''Hara [old]'", [1]),
        ("name like 'Elm%'", [0, 2]),
        ("name contains '[old]'", [1]),
        ("name not contains elm", [1, 3]),
        ("\"Snow Route\" in (a, B, 'and')", [0, 1, 3]),
        ("snow_route not in [a]", [1, 2, 3]),
        ("snow_route is null", [2]),
        ("name is not null", [0, 1, 2]),
        ("lit", [0, 2]),
        ("lanes = 10 or lit and lanes = 1", [1, 2]),
        ("(lanes = 10 or lit) and not lanes = 1", [0, 1]),
    ],
)
def test_conditions(condition, rows):
    assert select(TABLE, condition, "--serve").nonzero()[0].tolist() == rows


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("lane = 2", 'no column "lane" for --serve. Did you mean "lanes"'),
        ("name = Elm St", 'not "St". Put quotes'),
        ("lanes >", "expected a value, not the end"),
        ("(lit", r'expected "\)"'),
        ("name = 'Elm", "cannot read"),
        ("__import__('os').getcwd()", "no column"),
        ("(" * 5000, "fewer brackets"),
        ("", "expected a column"),
    ],
    ids=range(8),
)
def test_bad_conditions(condition, message):
    with pytest.raises(InputError, match=message):
        select(TABLE, condition, "--serve")
