"""Lines and text on a PDF's pages, in points from the lower left corner."""

import importlib.util
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from arcroute.model.arrays import Floats

PLAIN, BOLD = "DejaVuSans", "DejaVuSans-Bold"
Run = tuple[str, str]
"""Some text, and its font."""


@cache
def _letters() -> frozenset[str]:
    """Registers Matplotlib's fonts, and gives what both can print. Text is neither shaped nor set
    from right to left, and ReportLab maps only the basic plane back to Unicode."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec is not None
    folder = Path(str(spec.origin)).parent / "mpl-data" / "fonts" / "ttf"
    fonts = [TTFont(f"arcroute-{name}", str(folder / f"{name}.ttf")) for name in (PLAIN, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    both = set.intersection(*(set(font.face.charToGlyph) for font in fonts))
    letters = (chr(code) for code in both if 32 <= code <= 0xFFFF)
    return frozenset(own for own in letters if unicodedata.bidirectional(own) not in ("R", "AL"))


def lacking(text: str) -> set[str]:
    """The characters that a reader would miss."""
    absent = set(text) - _letters()
    return {c for c in absent if not c.isspace() and unicodedata.category(c) not in ("Cc", "Cf")}


def printable(text: str) -> str:
    if (letters := _letters()).issuperset(text):
        return text
    return "".join(own if own in letters else " " if own.isspace() else "\ufffd" for own in text)


@lru_cache(maxsize=1 << 14)
def width(text: str, size: float, font: str = PLAIN) -> float:
    return float(pdfmetrics.stringWidth(printable(text), f"arcroute-{font}", size))


def wrapped(text: str, size: float, room: float, stressed: str = "") -> list[list[Run]]:
    """As lines. The first `stressed` in it is bold, and stays on one line if it can."""
    before, name, after = text.partition(stressed) if stressed else (text, "", "")
    whole = [name] if width(name, size, BOLD) <= room else _words(name)
    parts = (_words(before), PLAIN), (whole, BOLD), (_words(after), PLAIN)
    lines: list[list[Run]] = [[]]
    used = 0.0
    for word, font in ((word, font) for words, font in parts for word in words if word):
        if used and used + width(word.rstrip(), size, font) > room and word.strip(" .,"):
            lines.append([])
            used = 0
        line = lines[-1]
        used += width(word, size, font)
        line.append((line.pop()[0] + word if line and line[-1][1] == font else word, font))
    return lines


def _words(text: str) -> list[str]:
    *words, last = text.split(" ")
    return [*(f"{word} " for word in words), last]


class Pen:
    """Shapes go out as PDF operators, as ReportLab takes long to format each number."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self._encoded: dict[object, str] = {}

    def lines(
        self, lines: Iterable[Floats], weight: float, shade: float | str = 0, dashed: bool = False
    ) -> None:
        """`shade` is a grey from 0 for black to 1, or a colour such as #0072b2."""
        if path := "".join(_path(line) for line in lines if len(line) > 1):
            style = f"0 J [{2.6 * weight:.1f} {1.8 * weight:.1f}] 0 d" if dashed else "1 J"
            self.canvas.addLiteral(f"q {_rgb(shade)} RG {weight:.2f} w 1 j {style}\n{path}S Q")

    def shapes(self, outlines: Iterable[Floats], fill: float = 0, edge: float = 1) -> None:
        if path := "".join(f"{_path(outline)}h " for outline in outlines):
            self.canvas.addLiteral(f"q {fill} g {edge} G .5 w 1 j\n{path}B Q")

    def box(self, x: float, y: float, w: float, h: float, fill: float, edge: float) -> None:
        self.canvas.addLiteral(f"q {fill} g {edge} G .6 w {x:.1f} {y:.1f} {w:.1f} {h:.1f} re B Q")

    def rule(self, x: float, y: float, to_x: float, to_y: float, style: str = ".4 w .6 G") -> None:
        self.canvas.addLiteral(f"q {style} {x:.1f} {y:.1f} m {to_x:.1f} {to_y:.1f} l S Q")

    def text(
        self,
        x: float,
        y: float,
        words: str,
        size: float,
        font: str = PLAIN,
        *,
        align: float = 0,
        grey: float = 0,
        room: float = 1e9,
        along: Sequence[float] = (1, 0),
    ) -> None:
        """`align` is the share of it that lies before the point. It shrinks to fit its room."""
        if not words:
            return
        full, (cos, sin) = width(words, size, font), along
        back, fit = align * min(full, room), room / max(full, room)
        turn = f"{cos * fit:.3f} {sin * fit:.3f} {-sin * fit:.3f} {cos * fit:.3f}"
        place = f"{turn} {x - back * cos:.1f} {y - back * sin:.1f}"
        self._show(place, [(words, font)], size, grey)

    def runs(self, x: float, y: float, runs: list[Run], size: float, room: float) -> None:
        full = sum(width(words, size, font) for words, font in runs)
        full -= width(" ", size) * any(words.endswith(" ") for words, _ in runs[-1:])
        self._show(f"{room / max(full, room):.3f} 0 0 1 {x:.1f} {y:.1f}", runs, size, 0)

    def _show(self, place: str, runs: list[Run], size: float, grey: float) -> None:
        if (key := (size, *runs)) not in self._encoded:
            text = self.canvas.beginText()
            for words, font in runs:
                text.setFont(f"arcroute-{font}", size)
                text.textOut(printable(words))
            self._encoded[key] = text.getCode()
        self.canvas.addLiteral(f"q {grey} g {place} cm {self._encoded[key]} Q")

    def badge(self, x: float, y: float, words: str, is_dark: bool) -> None:
        """A number in a rounded frame, by its centre."""
        half = badge_width(words) / 2 - 5.5
        self.rule(x - half, y, x + half, y, "1 J 11 w 0 G")
        if not is_dark:
            self.rule(x - half, y, x + half, y, "1 J 9.6 w 1 G")
        self.text(x, y - 2.5, words, 7, BOLD, align=0.5, grey=int(is_dark))


def badge_width(words: str) -> float:
    return max(width(words, 7, BOLD) + 5, 11.2)


def _path(line: Floats) -> str:
    return ("%.1f %.1f m " + "%.1f %.1f l " * (len(line) - 1)) % tuple(line.ravel().tolist())


def _rgb(shade: float | str) -> str:
    parts = [c / 255 for c in bytes.fromhex(shade[1:])] if isinstance(shade, str) else [shade] * 3
    return " ".join(f"{part:.2f}" for part in parts)
