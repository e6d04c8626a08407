from dataclasses import replace

import numpy as np
import pytest

from engine import FitSettings, fit
from engine.analysis.checks.chains import chain_details, rank_counts
from tests.known_models import with_gaps
from tests.trials import simulated_trial


@pytest.fixture(scope="module")
def posterior():
    return fit(with_gaps(simulated_trial(people=40), baseline_cost=False), FitSettings(draws=400, components=4, seed=5))


def test_the_details_are_those_behind_the_verdict(posterior):
    details = chain_details(posterior)
    assert [(trace.visit, trace.outcome) for trace in details.traces] == [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1)] * 2
    assert max(trace.rhat for trace in details.traces) == pytest.approx(posterior.diagnostics.max_rhat)
    assert min(trace.ess_bulk for trace in details.traces) == pytest.approx(posterior.diagnostics.min_ess)
    np.testing.assert_array_equal(details.occupied[1, 3], posterior.arms[1].occupied[300:])


def test_a_chain_that_strays_shows_in_its_ranks_and_rhat(posterior):
    control, treated = posterior.arms
    intercept = control.intercept.copy()
    intercept[100:200, :, -1] += 50
    trace = chain_details(replace(posterior, arms=(replace(control, intercept=intercept), treated))).traces[4]
    assert trace.rhat > 1.3 and trace.rank_counts[1].tolist() == [0] * 15 + [20] * 5


@pytest.mark.parametrize("length", [10, 500])
def test_chains_that_interleave_have_flat_ranks(length):
    counts = rank_counts(np.arange(4.0 * length).reshape(length, 4).T)
    assert counts.min() == counts.max() and counts.sum() == 4 * length
