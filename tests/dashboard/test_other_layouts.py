"""Figures, tables, sentences and controls for trials that are not one utility and one cost at every visit."""

from functools import cache

import numpy as np
import pytest

from dashboard.exports import catalogue
from dashboard.exports.contents import Contents
from dashboard.exports.methods import methods
from dashboard.figures.plotly_render import chart_spec
from dashboard.figures.visit_means import means_chart
from dashboard.specs.sentences import assumptions_sentence
from dashboard.specs.states import control_states
from dashboard.text.missingness import design_sentence, patterns_table
from engine import Assumptions, FitSettings, evaluate, fit
from engine.analysis.tipping.answers import tipping_answers
from engine.analysis.tipping.varying import is_impossible
from tests.trials import as_period_qalys, on_schedules, simulated_trial, with_one_off_cost

PLAIN = simulated_trial((0, 6, 12, 36), people=40, dropout=0.4, unequal=0)
TRIALS = {
    "schedules": with_one_off_cost(on_schedules(PLAIN, (0, 12, 36), (6, 36)), (0, 3000)),
    "total cost": on_schedules(PLAIN, cost_months=(36,)),
    "periods": as_period_qalys(PLAIN, (12, 36)),
    "totals": as_period_qalys(PLAIN, (36,), baseline_utility=False),
}
SHIFTED = Assumptions(scenario="MNAR-M")


@cache
def posterior(layout):
    return fit(TRIALS[layout], FitSettings(draws=80, components=2))


@pytest.mark.parametrize("layout", TRIALS)
def test_every_figure_and_table_can_be_made_with_nothing_undefined(layout):
    contents = Contents(posterior(layout), SHIFTED.replace(adjust_baseline=True, discount=0.035))
    assert all(chart_spec(entry.build())["panels"] for entry in catalogue.figures(contents).values())
    cells = [cell for entry in catalogue.tables(contents).values() for row in entry.build().rows for cell in row]
    assert "nan" not in " ".join([*cells, *methods(contents).values()]).lower().replace(",", " ").split()
    assert ("trapezoid" in methods(contents)["Design and outcomes"]) != contents.trial.period_qalys


@pytest.mark.parametrize("layout", TRIALS)
def test_a_tipping_point_breaks_even(layout):
    before = evaluate(posterior(layout), SHIFTED).net_benefit
    point = next(point for point in tipping_answers(posterior(layout), SHIFTED, 0).answers if point.value is not None)
    assert abs(evaluate(posterior(layout), point.assumptions).net_benefit.mean[0]) < 0.01 * before.sd[0]


@pytest.mark.parametrize(
    ("layout", "months"), [("schedules", [[0, 12, 36], [6, 36]]), ("periods", [[12, 36], [12, 36]])]
)
def test_each_outcome_is_one_unbroken_line_through_its_own_visits(layout, months):
    for panel, own in zip(means_chart(evaluate(posterior(layout))).panels, months, strict=True):
        line = panel.marks[0]
        drawn = np.flatnonzero(~np.isnan(line.y))
        np.testing.assert_allclose(line.x[drawn], own, atol=1)
        assert (np.diff(drawn) == 1).all()


def test_a_control_with_no_meaning_says_so():
    totals, total_cost = (control_states(SHIFTED, TRIALS[layout]) for layout in ("totals", "total cost"))
    assert all(
        totals[name]["note"].startswith("Not used") for name in ("rho", "adjust_baseline", "include_baseline_cost")
    )
    assert total_cost["rho_cost"]["disabled"] and not total_cost["rho"].get("disabled")
    assert "not shifted" in control_states(SHIFTED, TRIALS["schedules"])["delta_cost"]["note"]


def test_sentences_name_what_the_trial_has():
    said = assumptions_sentence(SHIFTED.replace(adjust_baseline=True), TRIALS["totals"])
    assert "have QALYs" in said and "utility" not in said and "ρ" not in said and "not adjusted" in said
    assert design_sentence(TRIALS["total cost"]).endswith("at months 0, 6, 12 and 36, and one total cost to month 36.")
    names = {row[1] for row in patterns_table(TRIALS["total cost"]).rows}
    assert names == {"Complete", "Left after baseline", "Left after month 6", "Left after month 12"}


def test_what_is_impossible_depends_on_the_period_and_on_the_known_cost():
    def impossible(layout, visit, outcome, value):
        left = np.full((2, TRIALS[layout].visits, 2), np.nan)
        left[:, visit, outcome] = value
        return is_impossible(TRIALS[layout], left).tolist()

    assert (impossible("periods", 2, 0, 1.9), impossible("periods", 2, 0, 2.1)) == ([False, False], [True, True])
    assert impossible("schedules", 1, 1, 2900) == [False, True]
