"""From an `Assumptions` value back to the options that give it."""

from engine import Assumptions, Shift, Trial


def assumption_flags(assumptions: Assumptions, trial: Trial) -> list[str]:
    """The shortest options for these assumptions: a value that MNAR has by default is left out."""
    usual = Assumptions(scenario="MNAR").as_custom(trial)
    flags = ["--scenario", assumptions.scenario]
    for name, value in assumptions:
        if name == "scenario" or value is None or value == getattr(usual, name):
            continue
        flag = f"--{name.replace('_', '-')}"
        if name == "shift_arms":
            flags += [f"{flag}={','.join(value)}"]
        elif name == "by_arm":
            flags += [f"--arm-shift={arm}:{_shift(shift)}" for arm, shift in value.items() if shift.to_dict()]
        elif name == "unequal":
            flags += ["--unequal-shift", _shift(value)] if value.to_dict() else []
        else:
            flags += [flag] if value is True else [flag, _figure(value)]
    return flags


def _shift(shift: Shift) -> str:
    return ",".join(f"{name.replace('_', '-')}={_figure(value)}" for name, value in shift.to_dict().items())


def _figure(value: float) -> str:
    return f"{value:.8g}"
