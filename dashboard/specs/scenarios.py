"""What each scenario is called, how it is explained and how it is drawn. Its rule is in engine/scenarios.py."""

from dataclasses import dataclass

from dashboard.specs.style import Style
from engine.assumptions import Scenario

_SAME, _DIFFERENT, _OTHER = "Those who left are no different", "Those who left are different", "Other common practice"

_BENCHMARK = (
    "values after dropout were drawn from people with the same history who were still observed; where one outcome "
    "stopped before the other, the draw also used the outcome that continued"
)
_CONTROL_DROPOUTS = "People who left the control arm were drawn from those with the same history who stayed in it"


@dataclass(frozen=True, kw_only=True)
class ScenarioSpec:
    code: Scenario
    name: str
    group: str  # its heading in the menu
    explanation: str
    methods: str  # follows "In the main analysis (CODE), "; for a scenario with a shift, what is done before shifting
    style: Style
    caveat: str = ""  # goes with the code wherever that stands alone

    @property
    def label(self) -> str:
        """Plain words first and the code second, as `Benchmark (BENCH)`."""
        return f"{self.name} ({self.code})"

    @property
    def short_label(self) -> str:
        """For legends and narrow columns."""
        return f"{self.code} ({self.caveat})" if self.caveat else self.code


def _shifted(code: Scenario, name: str, by: str, style: Style) -> ScenarioSpec:
    explanation = f"Those who left differ from similar stayers by {by}."
    return ScenarioSpec(
        code=code, name=name, group=_DIFFERENT, explanation=explanation, methods=_BENCHMARK, style=style
    )


# In the order of the menu.
_SPECS = (
    ScenarioSpec(
        code="BENCH",
        name="Benchmark",
        group=_SAME,
        explanation="Those who left fare like similar people who stayed, with no shift.",
        methods=_BENCHMARK,
        style=Style("#5c6875", "dash", "circle"),
    ),
    ScenarioSpec(
        code="IG",
        name="Missing at random",
        group=_SAME,
        explanation="Those who left fare like everyone with the same history who was still observed.",
        methods="data were taken to be missing at random: values after dropout were drawn from everyone with the same "
        "history who was still observed",
        style=Style("#1b8a6b", "longdashdot", "triangle-up"),
    ),
    ScenarioSpec(
        code="NOIG",
        name="Model alone, prior-driven",
        group=_SAME,
        explanation="Those who left follow the model for their own dropout pattern. The data cannot pin this down, so "
        "it is driven by the prior.",
        methods="values after dropout followed the working model of each dropout pattern, with no further restriction. "
        "The data do not identify this, so the result depends on the priors",
        style=Style("#c7862b", "dot", "triangle-down"),
        caveat="prior-driven",
    ),
    _shifted(
        "MNAR-L", "Shift, low carry-over", "a shift that barely grows (ρ = 0.1)", Style("#3d9bd6", "dashdot", "cross")
    ),
    _shifted(
        "MNAR-M",
        "Shift, medium carry-over",
        "a shift that grows, then levels off (ρ = 0.5)",
        Style("#0b62a8", "solid", "square"),
    ),
    _shifted(
        "MNAR-H", "Shift, high carry-over", "a shift that keeps growing (ρ = 0.9)", Style("#332288", "longdash", "star")
    ),
    _shifted("MNAR", "Custom shift", "the shift that you set", Style("#00939e", "solid", "diamond")),
    ScenarioSpec(
        code="CC",
        name="Complete cases",
        group=_OTHER,
        explanation="Everyone with a missing value is left out, as is common practice.",
        methods="only people with nothing missing were analysed, by a Bayesian bootstrap in place of the model",
        style=Style("#5b3a12", "dot", "x"),
    ),
    ScenarioSpec(
        code="MI",
        name="Multiple imputation",
        group=_OTHER,
        explanation="Missing values are imputed at random by chained equations, in place of the model.",
        methods="data were taken to be missing at random, and were multiply imputed in each arm by chained equations "
        "with predictive mean matching, in place of the model. Each completed data set was analysed by a Bayesian "
        "bootstrap, and the draws were pooled",
        style=Style("#222222", "dashdot", "diamond"),
    ),
    ScenarioSpec(
        code="CR",
        name="Copy reference",
        group=_OTHER,
        explanation="Those who left an active arm go on like people in the control arm with the same history.",
        methods="people who left an active arm copied the reference: their later values were drawn from people in the "
        f"control arm with the same history. {_CONTROL_DROPOUTS}",
        style=Style("#882255", "dashdot", "triangle-up"),
    ),
    ScenarioSpec(
        code="J2R",
        name="Jump to reference",
        group=_OTHER,
        explanation="Those who left an active arm lose its effect at once and go on like people in the control arm.",
        methods="people who left an active arm jumped to the reference: their history was moved by the difference "
        f"between the arms' means, and their later values were drawn from the control arm. {_CONTROL_DROPOUTS}",
        style=Style("#dd6b27", "longdash", "triangle-down"),
    ),
    ScenarioSpec(
        code="CIR",
        name="Copy increments in reference",
        group=_OTHER,
        explanation="Those who left an active arm keep the effect gained so far, then change as the control does.",
        methods="people who left an active arm copied the increments in the reference: their later values were drawn "
        "as if they had jumped to the control arm, plus the difference between the arms' means at their last visit. "
        f"{_CONTROL_DROPOUTS}",
        style=Style("#8a7a12", "longdashdot", "square"),
    ),
    ScenarioSpec(
        code="LMCF",
        name="Last mean carried forward",
        group=_OTHER,
        explanation="Those who left any arm stay, on average, where that arm was at their last visit.",
        methods="the last mean was carried forward: values after dropout were drawn from the person's own arm, moved "
        "so that its mean stayed at that of their last visit",
        style=Style("#cc5566", "dot", "cross"),
    ),
)
SCENARIO_SPECS = {spec.code: spec for spec in _SPECS}


def scenario_menu() -> dict[str, dict[Scenario, str]]:
    """Each group's scenarios, with their labels."""
    menu: dict[str, dict[Scenario, str]] = {}
    for spec in _SPECS:
        menu.setdefault(spec.group, {})[spec.code] = spec.label
    return menu
