"""A view as the query of a link. Parameters are named as the command line's options are.

>>> to_query(View(assumptions=Assumptions(scenario="MNAR-M", delta_utility=-0.2)))
'v=1&scenario=MNAR-M&delta-utility=-0.2'
"""

from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from dashboard.state.view import View
from engine import Assumptions, InputError
from engine.assumptions_file import stated_options

_VERSION = "1"
_LONGEST = 20_000
_SHIFT_ARM, _ARM_SHIFT, _UNEQUAL_SHIFT = "shift-arm", "arm-shift", "unequal-shift"
_NESTED = ("shift_arms", "by_arm", "unequal")
_PLAIN = {name.replace("_", "-"): name for name in Assumptions.model_fields if name not in _NESTED}


def href(path: str, view: View) -> str:
    """The address of the page at `path`, showing `view`."""
    return f"{path}?{to_query(view)}"


def to_query(view: View) -> str:
    """Without its question mark. Numbers keep every digit, so the link gives exactly the same results."""
    options = stated_options(view.assumptions)
    pairs = [("v", _VERSION), ("trial", view.trial_id), ("fit", view.fit_id)]
    pairs += [(key, _text(options[name])) for key, name in _PLAIN.items() if name in options]
    pairs += [(_SHIFT_ARM, name) for name in options.get("shift_arms", ())]
    pairs += [(_ARM_SHIFT, f"{name}:{_shift_text(shift)}") for name, shift in options.get("by_arm", {}).items()]
    if "unequal" in options:
        pairs.append((_UNEQUAL_SHIFT, _shift_text(options["unequal"])))
    return urlencode([pair for pair in pairs if pair[1] is not None], safe=":=,", quote_via=quote)


def from_query(query: object, home: View | None = None) -> View:
    """Read an untrusted query, or raise `InputError`. One that names no trial starts from `home`'s assumptions."""
    try:
        return _read(query, home or View())
    except InputError as error:
        raise InputError(f"This link cannot be opened. {error}") from None


def _read(query: object, home: View) -> View:
    if not isinstance(query, str) or len(query) > _LONGEST:
        raise InputError("It is not a Dropsense link, or is far too long.")
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    if dict(pairs).get("v", _VERSION) != _VERSION:
        raise InputError("It was made by a newer Dropsense, or is damaged. Upgrade, or ask for the link again.")
    given: dict[str, Any] = {}
    for key, value in pairs:
        if key == _SHIFT_ARM:
            given.setdefault("shift_arms", []).append(value)
        elif key == _ARM_SHIFT:
            name, colon, shift = value.rpartition(":")
            if not colon:
                raise InputError(f"{_ARM_SHIFT} needs an arm and its values, as Control:delta-utility=0.")
            _set_once(given.setdefault("by_arm", {}), name, _read_shift(shift))
        elif key == _UNEQUAL_SHIFT:
            _set_once(given, "unequal", _read_shift(value))
        elif key in ("v", "trial", "fit") or key in _PLAIN:
            _set_once(given, _PLAIN.get(key, key), value)
        else:
            raise InputError(f"Dropsense does not know its part {key[:40]!r}. It may have been cut short or mistyped.")
    given.pop("v", None)
    view = View(_read_id(given, "trial"), _read_id(given, "fit"))
    if given:
        return replace(view, assumptions=Assumptions.from_dict(given))
    return view if view.trial_id else replace(view, assumptions=home.assumptions)


def _read_id(given: dict[str, Any], name: str) -> str | None:
    value: str | None = given.pop(name, None)
    if value is not None and not (value.isascii() and value.isalnum() and len(value) <= 64):
        raise InputError(f"The name of its {name} is damaged. Ask for the link again.")
    return value


def _read_shift(text: str) -> dict[str, str]:
    shift: dict[str, str] = {}
    for item in filter(None, text.split(",")):
        key, _, value = item.partition("=")
        _set_once(shift, key.replace("-", "_"), value)
    return shift


def _set_once(values: dict[str, Any], name: str, value: object) -> None:
    if name in values:
        raise InputError(f"It gives {name[:40]!r} twice. Keep one.")
    values[name] = value


def _shift_text(shift: dict[str, float]) -> str:
    return ",".join(f"{name.replace('_', '-')}={_text(value)}" for name, value in shift.items())


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
