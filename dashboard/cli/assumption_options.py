"""The options that make up an `Assumptions` value."""

import argparse
from collections.abc import Mapping
from typing import Any

from dashboard.specs.controls import CONTROLS
from engine import Assumptions, InputError, Pins, Store, Trial
from engine.assumptions import MNAR_FIELDS, Scenario
from engine.assumptions_file import read_assumptions, write_assumptions
from engine.elicitation import delta_and_sigma
from engine.trial.trial import OUTCOME_NAMES


def add_assumption_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("assumptions").add_argument
    for control in CONTROLS.values():
        add(control.flag, dest=control.field, help=control.usage.replace("%", "%%"), **control.argument())
    for outcome in OUTCOME_NAMES:
        add(f"--{outcome}-between", metavar="A,B", help=f"the shift in {outcome} is from A to B, 95%% sure")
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
    elif given.keys() & ({"rho", "rho_cost"} if start.is_mnar else set(MNAR_FIELDS)) or (
        "shift_reasons" in given
        and not start.replace(scenario_cost=given.get("scenario_cost", start.scenario_cost)).can_depart
    ):
        start = start.with_scenario("MNAR")
    if "adjust_for" in given:
        start = start.adjusted_for(())
    assumptions = start.replace(**given)
    assumptions.shift_table(trial)
    assumptions.reasons_in(trial)

    if args.pin is not None:
        store.save_trial(trial)
        Pins(store, trial).add(args.pin, assumptions)
    if args.save_assumptions:
        write_assumptions(assumptions, args.save_assumptions)
    return assumptions


def _starting_point(args: argparse.Namespace, trial: Trial, store: Store) -> Assumptions | None:
    if args.assumptions and args.pinned:
        raise InputError("Give --assumptions or --pinned, not both.")
    if args.assumptions:
        return read_assumptions(args.assumptions)
    if args.pinned:
        pins = Pins(store, trial).all()
        if args.pinned not in pins:
            raise InputError(f"No scenario is pinned as {args.pinned!r}. This trial has: {', '.join(pins) or 'none'}.")
        return pins[args.pinned]
    return None


def _given_options(args: argparse.Namespace, trial: Trial, arm_codes: Mapping[str, str]) -> dict[str, Any]:
    def find_arm(text: str) -> str | None:
        names = {key.casefold(): name for key, name in (*arm_codes.items(), *((n, n) for n in trial.arm_names))}
        return text if text in trial.arm_names else names.get(text.strip().casefold())

    typed = {field: text for field in CONTROLS if (text := getattr(args, field)) is not None}
    read = {field: CONTROLS[field].from_argument(text, find_arm) for field, text in typed.items()}
    given = {field: value for field, value in read.items() if value is not None}
    for outcome in OUTCOME_NAMES:
        if (between := getattr(args, f"{outcome}_between")) is not None:
            if given.keys() & {f"delta_{outcome}", f"sigma_{outcome}"}:
                raise InputError(f"--{outcome}-between sets --delta-{outcome} and --sigma-{outcome}; give it or them.")
            given[f"delta_{outcome}"], given[f"sigma_{outcome}"] = delta_and_sigma(*_range(between))
    return given


def _range(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise InputError(f"A range is two numbers, as -0.3,-0.1, not {text!r}.") from None
    return low, high
