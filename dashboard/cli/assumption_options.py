"""The options that make up an `Assumptions` value."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from engine import Assumptions, InputError, Pins, Store, Trial
from engine.assumptions import MNAR_FIELDS, SCENARIOS, SHIFT_FIELDS, Scenario
from engine.assumptions_file import dump_assumptions, load_assumptions
from engine.elicitation import delta_and_sigma
from engine.trial.trial import OUTCOME_NAMES


def add_assumption_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("assumptions").add_argument
    add("--scenario", choices=SCENARIOS, type=str.upper, metavar="NAME", help=" ".join(SCENARIOS))
    for outcome, default in zip(OUTCOME_NAMES, ("-0.5", "+0.5"), strict=True):
        add(f"--delta-{outcome}", type=float, metavar="D", help=f"shift in dropouts' {outcome} (default {default} SD)")
        add(f"--sigma-{outcome}", type=float, metavar="S", help="the SD of that shift (default 1 SD)")
        add(f"--{outcome}-between", metavar="A,B", help="both at once: the shift is from A to B, 95%% sure")
    add("--rho", type=float, help="how much of a shift carries to the next visit (default 0.5)")
    add("--rho-cost", type=float, metavar="RHO", help="a separate rho for cost")
    add("--shift-arms", metavar="NAME,…", help="the arms to shift (default all)")
    add("--arm-shift", action="append", metavar="NAME:KEY=X,…", help="one arm's own, as Control:delta-utility=0")
    add("--unequal-shift", metavar="KEY=X,…", help="the same for people whose two outcomes stop at different visits")
    add("--arm-correlation", type=float, metavar="R", help="correlation of the shifts between arms (default 0)")
    add("--wtp", type=float, metavar="K", help="willingness to pay for a QALY (default 25000)")
    add("--adjust-baseline", action="store_true", default=None, help="adjust for baseline imbalance")
    add("--discount", type=float, metavar="RATE", help="annual rate after the first year, such as 0.035")
    add("--discount-qaly", type=float, metavar="RATE", help="a separate rate for QALYs")
    add("--include-baseline-cost", action="store_true", default=None, help="count baseline cost in the total")
    add("--assumptions", metavar="JSON", help="start from a saved assumptions file")
    add("--pinned", metavar="NAME", help="start from a pinned scenario")
    add("--save-assumptions", metavar="JSON", help="save these assumptions to a file")
    add("--pin", metavar="NAME", help="keep these assumptions with the trial under this name")


def assumptions_from_arguments(
    args: argparse.Namespace, trial: Trial, arm_codes: Mapping[str, str], store: Store, default: Scenario = "BENCH"
) -> Assumptions:
    """Flags override a saved starting point. `default` is the scenario when nothing given implies one."""
    given = _given_options(args, trial, arm_codes)
    start = _starting_point(args, trial, store) or Assumptions(scenario=default)
    if "scenario" in given:
        start = start.with_scenario(given["scenario"])
    elif given.keys() & ({"rho", "rho_cost"} if start.is_mnar else set(MNAR_FIELDS)):
        start = start.with_scenario("MNAR")
    assumptions = start.replace(**given)
    assumptions.shift_table(trial)

    if args.pin is not None:
        store.save_trial(trial)
        Pins(store, trial).add(args.pin, assumptions)
    if args.save_assumptions:
        try:
            Path(args.save_assumptions).write_text(dump_assumptions(assumptions), encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {args.save_assumptions}: {error.strerror}.") from None
    return assumptions


def _starting_point(args: argparse.Namespace, trial: Trial, store: Store) -> Assumptions | None:
    if args.assumptions and args.pinned:
        raise InputError("Give --assumptions or --pinned, not both.")
    if args.assumptions:
        try:
            return load_assumptions(Path(args.assumptions).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {args.assumptions}: {error.strerror}.") from None
    if args.pinned:
        pins = Pins(store, trial).all()
        if args.pinned not in pins:
            raise InputError(f"No scenario is pinned as {args.pinned!r}. This trial has: {', '.join(pins) or 'none'}.")
        return pins[args.pinned]
    return None


def _given_options(args: argparse.Namespace, trial: Trial, arm_codes: Mapping[str, str]) -> dict[str, Any]:
    def arm_named(text: str) -> str:
        names = {key.casefold(): name for key, name in (*arm_codes.items(), *((n, n) for n in trial.arm_names))}
        return text if text in trial.arm_names else names.get(text.strip().casefold(), text)

    given = {name: value for name in Assumptions.model_fields if (value := getattr(args, name, None)) is not None}
    if args.shift_arms is not None:
        # An arm's own name may hold a comma.
        listed = [args.shift_arms] if args.shift_arms in trial.arm_names else args.shift_arms.split(",")
        given["shift_arms"] = tuple(arm_named(name) for name in listed)
    for text in args.arm_shift or ():
        name, colon, values = text.rpartition(":")
        if not colon:
            raise InputError(f"--arm-shift needs an arm and its values, as Control:delta-utility=0, not {text!r}.")
        given.setdefault("by_arm", {}).setdefault(arm_named(name), {}).update(_shift(values))
    if args.unequal_shift:
        given["unequal"] = _shift(args.unequal_shift)
    for outcome in OUTCOME_NAMES:
        if (between := getattr(args, f"{outcome}_between")) is not None:
            if given.keys() & {f"delta_{outcome}", f"sigma_{outcome}"}:
                raise InputError(f"--{outcome}-between sets --delta-{outcome} and --sigma-{outcome}; give it or them.")
            given[f"delta_{outcome}"], given[f"sigma_{outcome}"] = delta_and_sigma(*_range(between))
    return given


def _shift(text: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in text.split(",")]
    values = {key.strip().replace("-", "_"): value.strip() for key, _, value in pairs}
    if not values.keys() <= set(SHIFT_FIELDS):
        keys = ", ".join(name.replace("_", "-") for name in SHIFT_FIELDS)
        raise InputError(f"Cannot read the shift {text!r}. Write KEY=NUMBER, where the keys are {keys}.")
    return values


def _range(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise InputError(f"A range is two numbers, as -0.3,-0.1, not {text!r}.") from None
    return low, high
