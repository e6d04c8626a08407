"""Each layout, from its file through the default model."""

import numpy as np
import pytest

from engine import Assumptions, FitSettings, InputError, evaluate, fit, read_trial
from tests.engine.reading.test_layouts import LAYOUTS, PEOPLE, SURGERY, by_hand
from tests.engine.reading.trial_files import read, small_trial, wide_frame
from tests.validation.imputation import impute, rubin

QUICK = FitSettings(draws=200, components=3)
FITTED = (
    "parts",
    "one-off",
    "fewer costs",
    "fewer utilities, long",
    "one total cost",
    "QALYs by period, long",
    "totals only",
    "total QALYs, costs by visit",
)


@pytest.mark.parametrize("layout", FITTED)
def test_with_nothing_missing_the_results_are_the_means_worked_out_by_hand(layout):
    frame, options, qalys, cost = LAYOUTS[layout]
    results = evaluate(fit(read(frame, **options).trial, QUICK), Assumptions(scenario="MNAR-H"))
    error = results.totals.sd / np.sqrt(QUICK.draws)
    assert (np.abs(results.totals.mean - by_hand(qalys, cost)) < 4 * error).all()
    # What error there is comes from the bootstrap alone: draw by draw, these are the means of the totals by hand.
    by_person = PEOPLE.assign(u0=qalys, u1=qalys, c1=cost)
    plain = evaluate(fit(read_trial(by_person, months=(0, 12)), QUICK)).decision
    np.testing.assert_allclose(results.decision.effects, plain.effects, rtol=1e-5)
    np.testing.assert_allclose(results.decision.costs, plain.costs, rtol=1e-5)


def test_a_known_cost_is_added_whole_and_is_never_shifted():
    frame = wide_frame(small_trial(people=15, dropout=0.5))
    without, known = (
        evaluate(fit(read(frame.assign(op=SURGERY), **options).trial, QUICK), Assumptions(scenario="MNAR-M"))
        for options in ({}, {"one_off_cost": "op"})
    )
    np.testing.assert_allclose(known.totals.mean - without.totals.mean, [[0, 0], [0, 2500]], atol=0.05)


@pytest.mark.parametrize("model", ["dpm", "mvn"])
def test_the_published_models_say_what_they_cannot_fit(model):
    with pytest.raises(InputError, match=r"separate schedules.*dpm-scores"):
        fit(read(LAYOUTS["fewer costs"][0]).trial, FitSettings(model=model))


def test_a_real_trial_of_totals_agrees_with_multiple_imputation(shared_data):
    trial, rng = read_trial(shared_data / "MenSS.RData", months=(0, 12)), np.random.default_rng(0)
    assert sum(trial.complete_cases(arm).sum() for arm in trial.arms) == 46
    completed = [impute(arm.outcomes[:, trial.collected], rng, imputations=500)[..., 1:] for arm in trial.arms]
    difference = completed[1].mean(axis=1) - completed[0].mean(axis=1)
    estimate, error, _ = rubin(difference, sum(each.var(axis=1, ddof=1) / each.shape[1] for each in completed))
    found = evaluate(fit(trial), Assumptions(scenario="IG")).increments
    qalys, cost = np.abs(found.mean[0] - estimate) / error
    assert cost < 0.2
    # Those with QALYs differ from the rest at baseline, so the answer rests on a slope estimated from 27 and 19 people.
    # Imputation takes it at face value and complete cases as 0. The model is in between: see docs/validation.md.
    complete_cases = np.diff([arm.observed_mean[1, 0] for arm in trial.arms])[0]
    assert qalys < 0.2 or (complete_cases < found.mean[0, 0] < estimate[0] and qalys < 0.5)
