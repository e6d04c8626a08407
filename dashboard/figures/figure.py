"""The record of a figure: its name, its title, when it applies and how it is drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Concatenate, Generic, NamedTuple, ParamSpec

from dashboard.figures.chart import Chart, Panel
from engine import Assumptions, Trial

Rest = ParamSpec("Rest")


class Drawing(NamedTuple):
    """A `Chart` but for its name and title."""

    panels: tuple[Panel, ...]
    columns: int = 1
    description: str = ""


@dataclass(frozen=True)
class Figure(Generic[Rest]):
    """Call it as you would `draw`, to get its `Chart`. The first argument is a trial, or anything that has one."""

    name: str  # in links and file names, so it never changes
    title: str
    draw: Callable[Concatenate[Any, Rest], Drawing]
    title_with_several_arms: str
    suits: Callable[[Trial], bool]
    exported_under: Callable[[Assumptions], bool]

    def title_for(self, trial: Trial) -> str:
        return self.title_with_several_arms if len(trial.arms) > 2 else self.title

    def __call__(self, subject: Any, /, *rest: Rest.args, **named: Rest.kwargs) -> Chart:
        trial = subject if isinstance(subject, Trial) else subject.trial
        return Chart(self.name, self.title_for(trial), *self.draw(subject, *rest, **named))


def figure(
    name: str,
    title: str,
    *,
    with_several_arms: str = "",
    suits: Callable[[Trial], bool] = lambda trial: True,
    exported_under: Callable[[Assumptions], bool] = lambda assumptions: True,
) -> Callable[[Callable[Concatenate[Any, Rest], Drawing]], Figure[Rest]]:
    """Make a drawing function a `Figure`. List it in registry.py to offer it."""
    return lambda draw: Figure(name, title, draw, with_several_arms or title, suits, exported_under)
