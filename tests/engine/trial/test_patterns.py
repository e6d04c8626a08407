import numpy as np

from engine import demo_trial
from engine.trial.patterns import completeness, dropout_patterns, missingness_patterns
from tests.trials import simulated_trial


def counts_by_pattern(trial):
    return {"".join(map(str, p.observed.ravel().astype(int))): p.counts for p in missingness_patterns(trial)}


# Table 1 of the paper, in the order u1 c1 u2 c2 u3 c3.
PUBLISHED = {
    "111111": (108, 96),
    "011111": (7, 5),
    "110111": (4, 1),
    "111101": (2, 1),
    "110011": (4, 1),
    "110000": (4, 4),
    "010111": (2, 0),
    "111100": (2, 0),
    "110101": (3, 0),
}


def test_pbs_gives_the_published_table(pbs):
    assert counts_by_pattern(pbs) == PUBLISHED
    completers = missingness_patterns(pbs)[0]
    np.testing.assert_allclose(completers.means[..., 1], [[1546, 1527, 1520], [2818, 2833, 2878]], atol=1)
    by_dropout = {pattern.last_visit: pattern.counts for pattern in dropout_patterns(pbs)}
    assert by_dropout == {(2, 2): (125, 103), (1, 2): (2, 1), (1, 1): (2, 0), (0, 2): (3, 0), (0, 0): (4, 4)}
    assert [(c.complete, c.dropouts) for c in (completeness(pbs, arm) for arm in pbs.arms)] == [(108, 11), (96, 5)]


def test_mean_profiles_match_a_plain_average():
    trial = simulated_trial(months=range(12), names="ABC", dropout=0.5)
    patterns = dropout_patterns(trial)
    assert patterns[0].last_visit == (11, 11)
    for pattern in patterns:
        for arm, count, means in zip(trial.arms, pattern.counts, pattern.means, strict=True):
            members = arm.outcomes[(arm.last_visit == pattern.last_visit).all(axis=1)]
            assert len(members) == count
            np.testing.assert_allclose(means, members.mean(axis=0) if count else np.nan)


def test_the_demo_trial_has_the_published_patterns_and_means():
    trial = demo_trial()
    assert trial.simulated and trial.arm_names == ("Usual care", "Intervention")
    assert counts_by_pattern(trial) == PUBLISHED
    means = missingness_patterns(trial)[0].means
    rescaled = (means[..., 0] + 0.594) / 1.594
    np.testing.assert_allclose(rescaled, [[0.678, 0.684, 0.680], [0.726, 0.771, 0.759]], atol=0.01)
    np.testing.assert_allclose(means[..., 1], [[1546, 1527, 1520], [2818, 2833, 2878]], atol=1)


def test_the_demo_trial_is_skewed_spiked_and_correlated():
    trial = demo_trial()
    for arm in trial.arms:
        utility, cost = np.moveaxis(arm.outcomes[trial.complete_cases(arm)], -1, 0)
        assert (utility == 1).mean() > 0.05 and (cost == 0).any()
        assert cost.mean() > 1.15 * np.median(cost)
        assert 0.3 < np.corrcoef(utility.T)[0, 1] < 0.8


def test_the_demo_trial_never_changes():
    # Stored fits and shared links find it by this.
    assert demo_trial().fingerprint == "f5a1787af43ed258"
