import numpy as np
import pytest

from engine import FitSettings, Store, fit
from engine.analysis.checks import scoring
from engine.analysis.checks.comparison import cached_comparison, compare_models
from engine.analysis.checks.criteria import pointwise_criteria
from engine.model.published.likelihood import log_likelihood
from tests.known_models import with_gaps
from tests.trials import simulated_trial

TRIAL = with_gaps(simulated_trial(people=40), baseline_cost=False)
SETTINGS = FitSettings(draws=400, components=5)
NORMAL_MODELS = ("dpm", "mvn")


def test_on_pbs_mvn_reproduces_the_paper_and_the_mixture_beats_it(pbs, pbs_posterior, tmp_path):
    store = Store(tmp_path)
    store.save_trial(pbs)
    store.save_posterior(pbs_posterior)
    dpm, mvn = compare_models(pbs, models=NORMAL_MODELS, store=store).models
    assert mvn.waic == pytest.approx(13_513, rel=0.02)
    assert mvn.waic - dpm.waic > 3 * mvn.waic_difference_se


def test_differences_are_paired_and_blocks_change_nothing(monkeypatch):
    monkeypatch.setattr(scoring, "BLOCK_SIZE", 7 * 400)
    comparison = compare_models(TRIAL, SETTINGS, NORMAL_MODELS)
    shares = []
    for model in NORMAL_MODELS:
        fitted = fit(TRIAL, SETTINGS.replace(model=model)).arms
        scored = np.hstack(
            [log_likelihood(TRIAL, *each, np.arange(40)) for each in zip(TRIAL.arms, fitted, strict=True)]
        )
        shares.append(pointwise_criteria(scored[:, np.abs(scored).max(axis=0) > 1e-4]).looic)
    dpm, mvn = comparison.models
    assert comparison.people == len(shares[0]) < 80
    assert (dpm.looic, dpm.looic_difference) == pytest.approx((shares[0].sum(), 0))
    assert mvn.looic_difference == pytest.approx((shares[1] - shares[0]).sum())
    assert mvn.looic_difference_se == pytest.approx(np.std(shares[1] - shares[0], ddof=1) * np.sqrt(comparison.people))


def test_the_store_keeps_each_model_and_the_users_fit(tmp_path):
    store, seen = Store(tmp_path), []
    chosen = fit(TRIAL, SETTINGS, store=store)
    compare_models(TRIAL, SETTINGS, ["dpm"], store)
    assert cached_comparison(TRIAL, SETTINGS, NORMAL_MODELS, store=store) is None

    comparison = compare_models(TRIAL, SETTINGS, NORMAL_MODELS, store, lambda *update: seen.append(update))
    assert not any("DPM" in step for _, step in seen) and any("MVN" in step for _, step in seen)
    assert cached_comparison(TRIAL, SETTINGS.replace(model="mvn"), NORMAL_MODELS, store=store) == comparison
    assert cached_comparison(TRIAL, SETTINGS.replace(seed=2), NORMAL_MODELS, store=store) is None
    assert store.entry(TRIAL.id).latest_fit == chosen.id
