"""XML as a tree. Nothing that it names is opened: no entity, schema or link."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from arcroute.errors import InputError
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import decode_xml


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

    def refuse(*_: object) -> None:
        raise InputError(f"{source}: declares XML entities or attributes. Remove its DOCTYPE.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(decode_xml(data, source, encoding, notes), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}, line {error.lineno}: is not whole XML: {expat.ErrorString(error.code)}. "
            "Mend it there, or export it again."
        ) from None
    return builder.close()


def text_of(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()


def _local(name: str) -> str:
    return name.rpartition(":")[2]
