"""XML as a tree or as a stream. Nothing that it names is opened: no entity, schema or link."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, AnyStr
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from arcroute.errors import InputError
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import decode_xml, encoding_of

PIECE = 2**20


def parse_xml(data: bytes, source: str, encoding: str | None, notes: list[str]) -> Element:
    """Names lose their prefixes, which programs often forget to declare."""
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > size_limits.DEPTH:
            raise size_limits.too_deep(source)
        builder.start(_local(tag), {_local(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    with _guarded(parser, source):
        text = decode_xml(data, source, encoding, notes)
        feed(parser, (text[at : at + PIECE] for at in range(0, len(text), PIECE)), source)
    return builder.close()


def stream_xml(
    path: Path,
    source: str,
    encoding: str | None,
    starts: Mapping[str, Callable[[dict[str, str], int], object]],
    texts: Mapping[str, Callable[[str], object]],
    bulk: tuple[str, str, Callable[[str, int], bool]] | None = None,
) -> None:
    """Hands over the attributes and the line, or the text, of the elements named "parent/child".

    A `ValueError` of a handler gets its line. Calls for each element take most of the time, so
    `bulk` may name a parent and a child, with what is offered the text and the line of a run of
    such children. A run that it takes is only checked.
    """
    parser, names, pieces = expat.ParserCreate(), [""], list[str]()
    rules: dict[tuple[str, str], tuple[str, Any, Any]] = {}
    takers: list[Any] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if (rule := rules.get(key := (names[-1], tag))) is None:
            name = f"{names[-1]}/{_local(tag)}"
            rule = rules[key] = _local(tag), starts.get(name), texts.get(name)
        name, begin, take = rule
        names.append(name)
        takers.append(take)
        if len(takers) > size_limits.DEPTH:
            raise size_limits.too_deep(source)
        if begin:
            begin(attributes, parser.CurrentLineNumber)
        if take:
            parser.CharacterDataHandler = pieces.append

    def end(_: str) -> None:
        names.pop()
        if take := takers.pop():
            parser.CharacterDataHandler = None
            take("".join(pieces).strip())
            pieces.clear()

    def after_run(text: str, parent: str, child: str, take: Callable[[str, int], bool]) -> str:
        before, closing, rest = text.partition(f"</{child}>")
        parser.Parse(before, False)
        was_open = names[-2:] == [parent, child]
        parser.Parse(closing, False)
        run = rest[: rest.partition(parent)[0].rfind(closing) + len(closing)]
        # Within a comment, the closing tag would have closed nothing.
        is_run = was_open and names[-1] == parent and closing and run.endswith(closing)
        if not is_run or "<!" in run or "<?" in run or not take(run, parser.CurrentLineNumber):
            return rest
        parser.StartElementHandler = parser.EndElementHandler = None
        parser.Parse(run, False)
        parser.StartElementHandler, parser.EndElementHandler = start, end
        return rest[len(run) :]

    parser.StartElementHandler, parser.EndElementHandler = start, end
    with path.open("rb") as binary:
        encoding = encoding_of(binary.read(2**16), encoding)
    with _guarded(parser, source), path.open(encoding=encoding, errors="replace") as file:
        # Strava puts spaces before the declaration, which XML forbids.
        first = re.sub(r"^(\s*)<\?xml\b[^>]*>", r"\1", file.read(2**16))
        parts = chain([first], iter(partial(file.read, 2**16), ""))
        feed(parser, parts, source, lambda text: after_run(text, *bulk) if bulk else text)


def feed(
    parser: expat.XMLParserType,
    pieces: Iterable[AnyStr],
    source: str,
    rest_of: Callable[[AnyStr], AnyStr] = lambda piece: piece,
) -> None:
    """Expat before 2.6 reads an unfinished tag anew with each piece, so its length is limited."""
    reached = stalled = 0
    for piece in pieces:
        parser.Parse(rest_of(piece), False)
        if parser.CurrentByteIndex not in (reached, -1):
            reached, stalled = parser.CurrentByteIndex, 0
        elif (stalled := stalled + len(piece)) > size_limits.TAG_BYTES:
            raise InputError(
                f"{source}, line {parser.CurrentLineNumber}: has a tag or a comment of over "
                f"{size_limits.TAG_BYTES:,} bytes, which is the limit. Is a quote or a > missing?"
            )
    parser.Parse("", True)


@contextmanager
def _guarded(parser: expat.XMLParserType, source: str) -> Iterator[None]:
    def refuse(*_: object) -> None:
        raise InputError(f"{source}: declares XML entities or attributes. Remove its DOCTYPE.")

    parser.buffer_text = True
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        yield
    except expat.ExpatError as error:
        raise InputError(
            f"{source}, line {error.lineno}: is not whole XML: {expat.ErrorString(error.code)}. "
            "Mend it there, or export it again."
        ) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{source}, line {parser.CurrentLineNumber}: {error}") from None


def text_of(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()


def _local(name: str) -> str:
    return name.rpartition(":")[2]
