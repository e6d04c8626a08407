"""Both routes to NUTS, really run."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import psutil
import pytest

from engine import FitSettings, InputError, Store, evaluate, fit
from engine.assumptions import Assumptions
from engine.model.stan import backend, sample_stan, stan_backend, stan_time_notice
from engine.model.stan.runner import StanError, StanJob, run_stan
from tests.known_models import with_gaps
from tests.trials import simulated_trial
from tests.validation.samplers import agreement, untied

needs_cmdstan = pytest.mark.skipif(not backend.usable_cmdstan(), reason="there is no CmdStan; set CMDSTAN to one")


@pytest.fixture(params=["stanli", pytest.param("cmdstanpy", marks=needs_cmdstan)])
def route(request, monkeypatch):
    monkeypatch.setenv(backend.BACKEND_VARIABLE, request.param)
    return request.param


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch space"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize("model", ["mvn", "dpm", "dpm-scores"])
def test_nuts_agrees_with_gibbs_within_monte_carlo_error(route, model, scratch):
    trial = untied(with_gaps(simulated_trial(months=(0, 12), people=30), share=0.08, baseline_cost=model == "mvn"))
    settings, seen = FitSettings(model=model, components=3, draws=1000), []
    nuts = fit(trial, settings.replace(sampler="stan"), progress=lambda *update: seen.append(update))

    compared = agreement(fit(trial, settings), nuts)
    assert np.abs(compared.z).max() < 4
    # A bound on z means little unless the Monte Carlo error is small.
    assert (compared.stan_error < 0.15 * compared.gibbs_sd).all()
    assert np.median(compared.stan_sd / compared.gibbs_sd) == pytest.approx(1, abs=0.15)

    assert (nuts.sampler.backend, nuts.draws) == (route, 1000)
    assert nuts.sampler.divergences < 50 and nuts.sampler.max_depth_hits < 50
    fractions = [fraction for fraction, _ in seen]
    assert fractions == sorted(fractions) and len(set(fractions)) > 100 and fractions[-1] == 1
    assert route in seen[0][1] and "will take" in seen[0][1]
    assert not list(scratch.iterdir())


def test_a_nuts_fit_is_repeatable_and_serves_every_later_step(route, tmp_path):
    trial = simulated_trial(people=15, names="ABC", dropout=0)
    settings, store = FitSettings(model="mvn", sampler="stan", draws=42), Store(tmp_path)
    posterior = fit(trial, settings, store=store)
    np.testing.assert_allclose(sample_stan(trial, settings)[0][2].intercept, posterior.arms[2].intercept, rtol=1e-6)
    assert store.load_posterior(trial, settings.id).sampler == posterior.sampler
    means = evaluate(posterior, Assumptions(scenario="MNAR-M")).means
    assert means.shape == (44, 3, 3, 2) and np.isfinite(means).all()


def test_an_exception_from_progress_stops_stan_and_removes_the_data(route, scratch):
    started = []

    def cancel(fraction, step):
        if fraction > 0:
            assert all(folder.stat().st_mode & 0o077 == 0 for folder in scratch.iterdir())
            workers = [child for child in psutil.Process().children() if "worker.py" in child.cmdline()[-1]]
            started.extend([*workers, *workers[0].children()])
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sample_stan(simulated_trial(people=20), FitSettings(draws=20_000, components=3), cancel)
    _, alive = psutil.wait_procs(started, timeout=5)
    assert started and all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    assert not list(scratch.iterdir())


def test_a_failure_in_stan_is_reported_with_its_cause(route):
    job = StanJob("mixture", {"K": 0}, ("intercept",), warmup=10, draws_per_chain=10, seed=1)
    with pytest.raises(StanError, match=rf"(?s)through {route}.*\b[KV]\b"):
        run_stan(job, route, lambda *_: None)


@needs_cmdstan
@pytest.mark.parametrize("program", ["mixture", "hurdle"])
def test_cmdstan_parses_each_program(program, tmp_path):
    import cmdstanpy

    source = tmp_path / f"{program}.stan"
    source.write_text(backend.program_source(program))
    parsed = subprocess.run([Path(cmdstanpy.cmdstan_path(), "bin", "stanc"), source], capture_output=True, text=True)
    assert parsed.returncode == 0, parsed.stderr


def test_without_cmdstan_stanli_runs_unless_cmdstanpy_is_forced(monkeypatch, tmp_path):
    monkeypatch.setenv("CMDSTAN", str(tmp_path))
    monkeypatch.delenv(backend.BACKEND_VARIABLE, raising=False)
    assert stan_backend() == "stanli"
    for forced, message in [("cmdstanpy", "no CmdStan"), ("pystan", "cmdstanpy or stanli")]:
        monkeypatch.setenv(backend.BACKEND_VARIABLE, forced)
        with pytest.raises(InputError, match=message):
            stan_backend()


def test_the_notice_grows_with_the_work(monkeypatch):
    monkeypatch.setenv(backend.BACKEND_VARIABLE, "stanli")
    assert "under a minute" in stan_time_notice(simulated_trial(), FitSettings(model="mvn"))
    assert "minutes" in stan_time_notice(simulated_trial(), FitSettings())
    assert "hours" in stan_time_notice(simulated_trial(months=range(12), people=5000), FitSettings(draws=20_000))
