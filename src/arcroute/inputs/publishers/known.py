"""The publishers that we know, and which of them a table comes from."""

import functools
import tomllib
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any, NamedTuple

from arcroute.errors import InputError
from arcroute.inputs.publishers.classes import OSM_CLASSES
from arcroute.inputs.publishers.schema import ROLES, Rule, Schema, fold, parse_schema
from arcroute.inputs.publishers.tagging import Reading, coded
from arcroute.inputs.text.columns import column_named, counted, plain
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table

CUT = 10
"""The most letters in the name of a Shapefile's column."""


class Header:
    """Finds a column in any case, and with its name cut."""

    def __init__(self, titles: Sequence[str]) -> None:
        backwards = list(enumerate(map(fold, titles)))[::-1]
        self._exact = {title: column for column, title in backwards}
        self._plain = {plain(title): column for column, title in backwards}

    def whole(self, name: str) -> int | None:
        return self._exact.get(name := fold(name), self._plain.get(plain(name)))

    def find(self, name: str) -> int | None:
        column = self.whole(name)
        return self._exact.get(fold(name)[:CUT]) if column is None else column


@functools.cache
def declarations() -> dict[str, str]:
    files = (resources.files(__package__) / "declared").iterdir()
    return dict(sorted((f.name.removesuffix(".toml"), f.read_text("utf-8")) for f in files))


@functools.cache
def schema_named(name: str) -> Schema:
    return parse_schema(_whole({"like": name}))


def _whole(declared: Mapping[str, Any]) -> dict[str, Any]:
    """With the roles that it takes from the schema that it is like."""
    if "like" not in declared:
        return dict(declared)
    like = str(declared["like"])
    name = next((name for name in declarations() if plain(name) == plain(like)), None)
    if name is None:
        listed = ", ".join(declarations())
        raise InputError(f"There is no schema {quoted(like)}. Use none, osm or one of {listed}.")
    return _whole(tomllib.loads(declarations()[name])) | dict(declared)


class Match(NamedTuple):
    schema: Schema
    readings: list[Reading]
    warnings: list[str]


def chosen_schema(table: Table, chosen: str | Mapping[str, Any]) -> Match:
    header = Header(table.header)
    declared = chosen if isinstance(chosen, Mapping) else {"like": chosen}
    schema = parse_schema(_whole(declared))
    for rule in schema.rules:
        if rule.role in declared and not any(_columns(header, name) for name in rule.names):
            column_named(table, rule.names[0], f"{rule.role} in [schema]")
    if not (match := _matched(table, header, schema)).readings:
        raise InputError(f"{table.source}: has no column of {schema.title}. See --schema.")
    return match


def recognised(table: Table) -> Match | None:
    """Of the schemas whose signs the table shows, the one that explains most."""
    header, found = Header(table.header), []
    for name in declarations():
        if not (signs := [s for s in _signs(name) if all(_shows(table, header, p) for p in s)]):
            continue
        match = _matched(table, header, schema_named(name))
        alien = {r.columns[0] for r in match.readings if _is_alien(table, r, match.schema)}
        for sign in signs:
            if alien.isdisjoint(columns := {header.find(p.partition("=")[0]) for p in sign}):
                found.append(((str(sign).count("="), len(match.readings)), match, columns))
    if not found:
        return None
    (_, best, _), *others = sorted(found, key=lambda item: item[0], reverse=True)
    for _, match, columns in others:  # A council may have added another publisher's column.
        filled = {reading.rule.role for reading in best.readings}
        best.readings.extend(
            [r for r in match.readings if r.columns[0] in columns and r.rule.role not in filled]
        )
    best.readings.sort(key=lambda reading: list(ROLES).index(reading.rule.role))
    return best


def _shows(table: Table, header: Header, sign: str) -> bool:
    """A sign is a column, or "column=cell" for one that must hold that cell."""
    name, _, cell = sign.partition("=")
    if (column := header.find(name)) is None:
        return False
    return not cell or cell in (counted(table, column, 200) or ())


@functools.cache
def _signs(name: str) -> list[list[str]]:
    """They stand in a file's first paragraph, so that most files need no more parsing."""
    signs: list[list[str]] = tomllib.loads(declarations()[name].partition("\n\n")[0])["signs"]
    return signs


def _is_alien(table: Table, reading: Reading, schema: Schema) -> bool:
    """Whether a column only shares its name with the publisher's."""
    rule = reading.rule
    if rule.role not in ("class", "direction"):
        return False
    if (counts := counted(table, reading.columns[0], 200)) is None:
        return True
    unknown = sum(
        count
        for cell, count in counts.items()
        if cell and fold(cell) not in schema.missing and coded(rule.codes, cell) is None
        if rule.role != "class" or cell not in OSM_CLASSES
    )
    return 2 * unknown > counts.total() - counts[""]


def _matched(table: Table, header: Header, schema: Schema) -> Match:
    readings, unclear = [], set()
    for rule in schema.rules:
        found = []
        for name in rule.names:
            if not (columns := _columns(header, name)):
                continue
            if header.whole(name) is None and _shares_its_cut(name, rule, schema):
                unclear.add(table.header[columns[0]])
            else:
                found.append(Reading(rule, columns))
        # Where a street lacks its first name, the next will do.
        readings += found[::-1] if rule.role in ("name", "ref") else found[:1]
    warnings = [
        f"Column {quoted(title)} was not read, as its name is cut too short to tell what it "
        "holds. Name it in a job's [schema]."
        for title in sorted(unclear)
    ]
    return Match(schema, readings, warnings)


def _columns(header: Header, name: str) -> tuple[int, ...]:
    """A name may be put together from several: "PREFIX + STREET + TYPE"."""
    return tuple(c for c in map(header.find, name.split(" + ")) if c is not None)


def _shares_its_cut(name: str, rule: Rule, schema: Schema) -> bool:
    others = (n for other in schema.rules if other.role != rule.role for n in other.names)
    return any(other != name and fold(other)[:CUT] == fold(name)[:CUT] for other in others)
