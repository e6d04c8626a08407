"""Which arms a column holds, which of them is the control, and what to call them."""

import re
from collections import Counter

from engine.errors import InputError
from engine.reading.account import Account
from engine.reading.names import simplify
from engine.reading.numerals import is_missing
from engine.reading.options import NO_OTHER_CODES, OpenQuestions, Question, ReadOptions
from engine.reading.outcomes import looks_like_code
from engine.reading.table import Column, Table, fold, listing, natural_order, quote
from engine.trial.trial import MAX_ARMS

# The whole label must match: "Usual care + exercise" and "Weight control" are not controls.
_CONTROL = re.compile(
    r"(?:\d )?(?:(?:(?:active|attention|wait(?:ing)? ?list) )?(?:controls?|ctrl|ctl|comparator|comparison|reference)"
    r"|placebo|sham|tau|uc|soc|(?:treatment|care) as usual|(?:enhanced )?(?:usual|standard|routine) (?:care|treatment)"
    r"|standard(?: of care)?|usual|wait(?:ing)? ?list|no (?:treatment|intervention)|untreated|no|false"
    r"|contr[oô]le|kontrolle?|t[ée]moin)(?: (?:group|arm|alone|only|tau|control|usual care))*"
)
_INTERVENTION = re.compile(r"(?:\d )?(?:intervention|treatment|treated|active|experimental)(?: (?:group|arm))?")


def row_keys(table: Table, column: Column, options: ReadOptions) -> list[str]:
    """Each row's arm or visit in folded form, "" where missing. A code such as -99 is never an arm or a visit."""
    codes = {fold(code) for code in options.missing_codes if code != NO_OTHER_CODES}
    keys = {text: "" if is_missing(text) or fold(text) in codes else fold(text) for text in dict.fromkeys(column.texts)}
    for text, key in keys.items():
        if len(key) > 1 and key != "-1" and looks_like_code(key) and _stands_apart(key, options):
            place = table.place(column.texts.index(text), column.name)
            message = f"{place} holds {text}, which looks like a code for a missing value."
            raise OpenQuestions(Question("missing_codes", message, (key,), ",".join((*options.missing_codes, key))))
    return [keys[text] for text in column.texts]


def _stands_apart(code: str, options: ReadOptions) -> bool:
    # 96 or 98 is a likely week, and 99 is not.
    return NO_OTHER_CODES not in options.missing_codes and (len(code) > 2 or code in ("99", "-9"))


def find_arms(table: Table, column: Column, options: ReadOptions) -> dict[str, str]:
    """The arms in natural order, from each one's code (as most often spelt) to its label."""
    spellings = Counter(zip(row_keys(table, column, options), column.texts, strict=True))
    codes: dict[str, str] = {}
    for key, text in sorted(spellings, key=lambda pair: (-spellings[pair], pair)):
        if key:
            codes.setdefault(key, key if key.isdigit() else text)
    ordered = [codes[key] for key in sorted(codes, key=natural_order)]
    if len(ordered) < 2:
        found = f"only one arm, {quote(ordered[0])}" if ordered else "no arms"
        raise InputError(f"Column {quote(column.name)} holds {found}. A comparison needs every arm in one table.")
    if len(ordered) > MAX_ARMS:
        raise InputError(
            f"Column {quote(column.name)} holds {len(ordered):,} arms ({listing(ordered, 8)}); the limit is "
            f"{MAX_ARMS}. Check for typing slips, or choose another arm column (--arm)."
        )
    return {code: column.labels.get(code, code) for code in ordered}


def find_control(arms: dict[str, str], column_name: str, options: ReadOptions, account: Account) -> str:
    """The control arm's code. One that the file does not itself call a control is a guess."""
    if options.control is not None:
        return _code_of(options.control, arms, options, "control")
    named = [code for code, label in arms.items() if _CONTROL.fullmatch(simplify(label))]
    others = [code for code, label in arms.items() if not _INTERVENTION.fullmatch(simplify(label))]
    lowest = next(iter(arms))
    # In a column called "control", 1 or "yes" would mark the controls.
    if not _CONTROL.fullmatch(simplify(column_name)):
        if len(named) == 1 or (not named and len(arms) == 2 and len(others) == 1):
            code = (named or others)[0]
            said = f"The control arm is taken to be {quote(arms[code])}, from the names (--control changes it)."
            (account.notes if named else account.guesses).append(said)
            return code
        coded_from_zero = lowest == "0" and lowest in others and all(code.isdigit() for code in arms)
        if not named and (coded_from_zero or list(arms.values()) == ["1", "2"]):
            account.guesses.append(
                f"The control arm is taken to be the lowest code, {lowest}, in column {quote(column_name)} "
                "(--control changes it)."
            )
            return lowest
    raise OpenQuestions(Question("control", f"Which arm is the control: {listing(arms.values())}?", tuple(arms)))


def name_arms(arms: dict[str, str], control: str, options: ReadOptions) -> dict[str, str]:
    """From code to final name, control first."""
    names = {code: arms[code] for code in sorted(arms, key=lambda code: code != control)}
    for code, label in names.items():
        if re.fullmatch(r"-?[\d.]+|true|false|yes|no", label, re.IGNORECASE):
            names[code] = "Control" if code == control else "Intervention" if len(arms) == 2 else f"Arm {label}"
    if isinstance(options.arm_names, dict):
        return names | {_code_of(old, arms, options, "arm_names"): new for old, new in options.arm_names.items() if new}
    if options.arm_names and len(options.arm_names) != len(names):
        text = f"The trial needs {len(names)} arm names, in the order {listing(names.values())}."
        raise OpenQuestions(Question("arm_names", text))
    return dict(zip(names, options.arm_names, strict=True)) if options.arm_names else names


def _code_of(wanted: str, arms: dict[str, str], options: ReadOptions, option: str) -> str:
    """The arm that the user means by a code, a label or a name of their own."""
    renames = options.arm_names if isinstance(options.arm_names, dict) else {}
    spellings = {fold(wanted)}
    for candidates in (spellings, {fold(old) for old, new in renames.items() if fold(new) in spellings}):
        for texts in (arms, arms.values()):
            for code, text in zip(arms, texts, strict=True):
                if fold(text) in candidates:
                    return code
    text = f"There is no arm {quote(wanted)}. The arms are {listing(arms.values())}."
    raise OpenQuestions(Question(option, text, tuple(arms)))
