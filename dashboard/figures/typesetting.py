"""Fonts for exported figures, and wrapping text to a measured width."""

import logging
from functools import cache, lru_cache

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

# The first three share their metrics. matplotlib carries DejaVu; the rest cover East Asian scripts.
_PREFERRED = (
    *("Arial", "Liberation Sans", "Arimo", "DejaVu Sans"),
    *("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Droid Sans Fallback"),
)
LINE_HEIGHT = 1.25

# A fallback font with no bold face is no news to the user.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


@cache
def font_families() -> tuple[str, ...]:
    installed = set(fontManager.get_font_names())
    return tuple(family for family in _PREFERRED if family in installed)


def _width_in_ems(word: str, bold: bool) -> float:
    # Between two letters, so that a space has a width too.
    return _width_between_bars(word, bold) - _width_between_bars("", bold)


@lru_cache(maxsize=4096)
def _width_between_bars(word: str, bold: bool) -> float:
    font = FontProperties(family=list(font_families()), size=100, weight="bold" if bold else "normal")
    return text_to_path.get_text_width_height_descent(f"|{word}|", font, False)[0] / 100


def text_width(text: str, size: float, bold: bool = False) -> float:
    """The width in points of the longest line."""
    lines = [line.split(" ") for line in text.split("\n")]
    space = _width_in_ems(" ", bold)
    return size * max(sum(_width_in_ems(word, bold) for word in words) + space * (len(words) - 1) for words in lines)


def wrap(text: str, width: float, size: float, bold: bool = False) -> str:
    """Break `text` into lines at most `width` points wide, inside a word only if it cannot fit on a line."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            if line and text_width(f"{line} {word}", size, bold) > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}" if line else word
            while len(line) > 1 and text_width(line, size, bold) > width:
                cut = max(1, min(len(line) - 1, int(len(line) * width / text_width(line, size, bold)) - 1))
                lines.append(line[:cut])
                line = line[cut:]
        lines.append(line)
    return "\n".join(lines)


def text_height(text: str, size: float) -> float:
    """The height in points of text that is already wrapped."""
    return (text.count("\n") + 1) * size * LINE_HEIGHT if text else 0.0
