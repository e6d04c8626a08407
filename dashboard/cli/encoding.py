"""Output that Windows has redirected is in a code page with no minus sign and no Greek."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "dropsense-spelling"
_SIGNS = {"−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "≈": "~", "×": "x", "→": "->", "£": "GBP", "€": "EUR"}
_SIGNS |= {"±": "+/-", "·": "-", "“": '"', "”": '"', "‘": "'", "’": "'"}


def spell_out_what_cannot_be_encoded() -> None:
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_printed(text: str) -> str:
    """What stdout will make of `text`, for working out its width."""
    if sys.stdout.errors != _HANDLER:
        return text
    return text.encode(sys.stdout.encoding, _HANDLER).decode(sys.stdout.encoding)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    match unicodedata.name(character, "").lower().split():
        case ["greek", case, "letter", name]:
            return name.title() if case == "capital" else name
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SIGNS.get(character) or unaccented or character.encode("ascii", "backslashreplace").decode()
