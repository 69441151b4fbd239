"""The codes by which a table says that a street is one-way, and the column that holds them."""

import re
from collections import Counter
from collections.abc import Mapping

from arcroute.errors import InputError
from arcroute.inputs.text.columns import candidates, find_column, plain, words
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table, as_code
from arcroute.options import Options

OPEN = {
    "both": (True, True),
    "forward": (True, False),
    "backward": (False, True),
    "closed": (False, False),
}
_SPELLINGS = {
    "both": "0 no false b both two twoway two-way tw none alternating",
    "forward": "1 yes y true ft forward with",
    "backward": "-1 tf reverse backward against",
    "closed": "closed reversible",
}
_CODES = {"": "both"} | {code: way for way, codes in _SPELLINGS.items() for code in codes.split()}
# Without spaces and punctuation. Each of these means a direction under any heading.
_PHRASES = {
    "both": "twoway|2way|bothways|bothdirections?|bidirectional|notoneway|doublesens",
    "forward": "ft|forwards?|(oneway|1way)(ft|fromto|forward|with.*)?|fromto|indirection|"
    "withdigiti[sz].*|sensdirect|sensunique",
    "backward": "tf|backwards?|(oneway|1way)(tf|tofrom|backward|reversed?|against.*)|tofrom|"
    "inoppositedirection|againstdigiti[sz].*|sensinverse",
}
_ALSO = {"ja": "forward", "oui": "forward", "nein": "both", "nee": "both", "non": "both"}
_ALSO |= {"fwd": "forward", "bwd": "backward", "reversed": "backward", "nv": "closed"}
_COMPASS = re.compile(r"|[nsew]b?|[ns][ew]|(north|south)?(east|west)?( ?bound)?")
_SURE_NAMES = "oneway", "isoneway", "onewaydir", "directed"
_ONE_WAY = re.compile("oneway|1way|einbahn|sensunique|eenrichting|sentidounico|sensounico")
_DIRECTION = re.compile(r"dir|direction(ality)?|(traf|trav|flow).*dir.*|sens|sentido|.*richtung")
_OF_OTHERS = re.compile("bike|bicycle|cycl|bus|ped|park|side|unit|uom")


def usual_codes(cells: set[str], options: Options | None = None) -> dict[str, str]:
    """N, F and T mean different things in different schemes, which the other codes tell apart."""
    codes, is_version_1 = dict(_CODES), options and options.is_version_1
    if not is_version_1:
        codes |= _ALSO | {cell: way for cell in cells if (way := _phrase(cell))}
    if "b" in cells:
        codes |= {"f": "forward", "t": "backward"}
    codes["n"] = "closed" if cells & {"b", "ft", "tf"} else "both"
    given = given_codes(options) if options else {}
    if not is_version_1:
        codes |= {as_code(code): way for code, way in given.items()}
        codes |= {cell: codes[as_code(cell)] for cell in cells if as_code(cell) in codes}
    return codes | given


def given_codes(options: Options) -> dict[str, str]:
    codes = {}
    for entry in filter(None, (options.oneway_codes or "").lower().split(",")):
        code, _, meaning = (part.strip() for part in entry.partition("="))
        if meaning not in OPEN:
            raise InputError(
                f"--oneway-codes: {quoted(entry)} is not CODE=MEANING, with one of the meanings "
                f"{', '.join(OPEN)}."
            )
        codes[code] = meaning
    return codes


def directions(table: Table, column: int, options: Options) -> list[str]:
    """For each row, a key of `OPEN`."""
    cells = [cell.lower() for cell in table.cells(column, needed=False)]
    codes = usual_codes(set(cells), options)
    for index, cell in enumerate(cells):
        if cell not in codes:
            raise table.error(
                index,
                f"{table.header[column]} {quoted(cell.upper())} is not a clear one-way code. Say "
                'what it means, as in --oneway-codes "F=forward,T=backward,B=both,N=closed".',
            )
    return [codes[cell] for cell in cells]


def find_oneway_column(
    table: Table,
    options: Options,
    values: Mapping[int, Counter[str]],
    notes: list[str],
    warnings: list[str],
) -> int | None:
    """By its usual name, or among the columns with few `values`."""
    named = candidates(table.header, "oneway", options)
    likely = [c for c in named if _holds_codes(table, c, options, notes, warnings)]
    found = find_column(table, "oneway", options, among=likely)
    if options.oneway_column or options.is_version_1:
        return found
    sure, unsure = list[int](), list[int]()
    for column in sorted(values.keys() - set(named)):
        verdict = _judged(table.header[column], {c.lower() for c in values[column]}, options)
        if verdict is not None:
            (sure if verdict else unsure).append(column)
    read = {c: directions(table, c, options) for c in [*likely, *sure]} if sure else {}
    # A flag may say which streets are one-way, and a second column which way.
    best = max(read, key=lambda c: (len(set(read[c])), c == found), default=found)
    if best is not None and any(not _refines(read[best], ways) for ways in read.values()):
        best = found
    doubted = [c for c in sure if best is None or not _refines(read[best], read[c])]
    if best is not None:  # Then another matters only if it may turn a mere flag round.
        is_flag = "backward" not in directions(table, best, options) if unsure else False
        unsure = [c for c in unsure if is_flag and _DIRECTION.search(plain(table.header[c]))]
    warnings += [_unread(table.header[c], sorted(values[c])) for c in sorted(doubted + unsure)]
    return best


def _holds_codes(
    table: Table, column: int, options: Options, notes: list[str], warnings: list[str]
) -> bool:
    """A column with a vague name, such as DIR, counts only if it holds nothing but codes."""
    name, cells = table.header[column], {c.lower() for c in table.cells(column, needed=False)}
    unknown = cells - usual_codes(cells, options).keys()
    is_compass = not options.is_version_1 and all(map(_COMPASS.fullmatch, unknown))
    is_sure = plain(name) in _SURE_NAMES
    if options.oneway_column or not unknown or (is_sure and not is_compass):
        return True
    if options.is_version_1 or (not is_sure and (is_compass or len(cells) > 12)):
        notes.append(
            f"Column {quoted(name)} was not read as one-way codes, as it holds "
            f"{quoted(min(unknown).upper())}. See --oneway-column."
        )
    else:
        warnings.append(_unread(name, sorted(cell.upper() for cell in cells)))
    return False


def _judged(name: str, cells: set[str], options: Options) -> bool | None:
    """True if the column surely holds one-way codes, and False if it may."""
    codes, filled = usual_codes(cells, options), cells - {""}
    is_coded, is_others = cells <= codes.keys(), bool(_OF_OTHERS.search(plain(name)))
    if not filled or (is_others and not {"ft", "tf"} <= cells):
        return None
    if _names_one_way(name):
        return is_coded and not is_others
    spelt_out = {cell for cell in filled if _phrase(cell)}
    is_hinted = any(map(_DIRECTION.fullmatch, words(name))) and len(filled) > 1
    if not is_coded:
        is_vague = is_hinted and len(filled) < 6 and not any(map(_COMPASS.fullmatch, filled))
        return False if is_vague or 2 * len(spelt_out) >= max(len(filled), 3) else None
    if spelt_out or {"b", "f", "t"} <= cells:
        return not is_others and filled != {"ft"}  # Which may be feet.
    if "b" in cells and cells & {"f", "t"}:
        return is_hinted
    if cells & {"-1", "reverse", "against"} and cells & {"1", "yes", "with"}:
        return is_hinted or not filled <= {"-1", "0", "1"}
    return False if is_hinted else None


def _names_one_way(name: str) -> bool:
    return bool(_ONE_WAY.search(plain(name)))


def _phrase(cell: str) -> str | None:
    text = plain(cell[:60])
    return next((way for way, phrases in _PHRASES.items() if re.fullmatch(phrases, text)), None)


def _refines(fine: list[str], coarse: list[str]) -> bool:
    """Whether `fine` says all that `coarse` does."""
    pairs = set(zip(fine, coarse, strict=True))
    flags = {("backward", "forward"), ("closed", "both")} if "backward" not in coarse else set()
    return set(coarse) <= {"both"} or all(a == b for a, b in pairs - flags)


def _unread(name: str, cells: list[str]) -> str:
    listed = ", ".join(map(quoted, [cell for cell in cells if cell][:6]))
    return (
        f"Column {quoted(name)} may say which streets are one-way ({listed}), but was not read. "
        "Give --oneway-column and --oneway-codes, or --oneway-column none."
    )
