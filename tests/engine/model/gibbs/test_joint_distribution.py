import pytest

from engine.model.priors import PRIORS
from engine.model.published.labels import update_labels
from tests.geweke import z_scores

CHAINS, SWEEPS = 2000, 6


def test_the_sampler_leaves_the_prior_unchanged():
    assert abs(z_scores(CHAINS, SWEEPS)).max() < 4


@pytest.mark.parametrize(
    "fault", [{"variance_shape": 3.0}, {"own_slope_mean": 0.3}, {"concentration_rate": 1.5}, {"own_share_b": 2.0}]
)
def test_a_wrong_parameter_conditional_is_caught(fault):
    assert abs(z_scores(CHAINS, SWEEPS, priors=PRIORS._replace(**fault))).max() > 4


def test_a_wrong_label_conditional_is_caught():
    def as_if_gaps_were_observed_zeros(data, state, rng):
        for person, count in enumerate(data.gap_count):
            state.values[person, 3 + data.gaps[person, :count]] = 0
        update_labels(data._replace(gap_count=0 * data.gap_count), state, rng)

    assert abs(z_scores(CHAINS // 4, SWEEPS, labels=as_if_gaps_were_observed_zeros)).max() > 4
