"""The pages' JavaScript modules as one script, since a page on disk may import no file."""

import posixpath
import re
from importlib import resources

_IMPORT = re.compile(r'^import (\{[\w\s,]*\}) from "(.+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:class|const|function) (\w+))", re.MULTILINE)


def asset(name: str) -> str:
    return (resources.files("arcroute.outputs.web") / "assets" / name).read_text("utf-8")


def joined(entry: str) -> str:
    """Each module is a block, after those that it imports.

    They may use only `import { a, b } from` and an `export` of one declared name, with no cycle.
    """
    blocks: dict[str, str] = {}

    def add(name: str) -> None:
        def imported(line: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(name), line[2]))
            if other not in blocks:
                add(other)
            return f'const {line[1]} = modules["{other}"];'

        source = _IMPORT.sub(imported, asset(name))
        exports = f'modules["{name}"] = {{ {", ".join(_EXPORT.findall(source))} }};'
        blocks[name] = f"{{\n{_EXPORT.sub('', source)}{exports}\n}}\n"

    add(entry)
    return "\nconst modules = {};\n" + "".join(blocks.values())
