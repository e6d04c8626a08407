"""Format 1's default model and unit are no longer the default, and what used them must still give their numbers."""

import json
import shutil
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from dashboard.cli import main
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import FitSettings, Store, demo_trial, fit
from engine.fitting import fit_as_format_1
from engine.types import no_progress
from tests.trials import simulated_trial

# What every link to a default fit held.
DEFAULT_FIT = "7674a781fc38"


@pytest.fixture
def released(tmp_path):
    store = Store(shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "copy"))
    (entry,) = store.trials()
    return store, store.load_posterior(store.load_trial(entry.id), entry.latest_fit)


def test_the_stored_fit_keeps_its_unit_and_a_new_one_does_not_inherit_it(released):
    store, posterior = released
    assert posterior.trial.shift_unit == posterior.trial.pooled_sd
    again = fit(store.load_trial(posterior.trial.id), posterior.settings, store=store)
    assert again.id == posterior.id and np.array_equal(again.arms[0].slope, posterior.arms[0].slope)
    assert fit(posterior.trial, FitSettings(model="mvn")).trial.shift_unit != posterior.trial.pooled_sd


def test_a_pin_on_the_command_line_gives_the_numbers_it_gave(released, monkeypatch, capsys):
    store, posterior = released
    # Its values have more digits than the reader keeps, so no file would give the same trial.
    reading = SimpleNamespace(trial=store.load_trial(posterior.trial.id), arm_codes={})
    monkeypatch.setattr("dashboard.cli.analysis.reading_from_arguments", lambda _: reading)
    fitting = [f"--{name}={value}" for name, value in posterior.settings.to_dict().items() if name != "model"]
    options = ["trial.csv", *fitting, "--cache-dir", str(store.root), "--json"]
    assert main(["results", *options, "--pinned", "Every option"]) == 0
    now, then = json.loads(capsys.readouterr().out), json.loads((store.root / "results.json").read_text())
    assert now["model"] == "dpm"
    assert now["comparisons"][0]["inb"] == pytest.approx(then["Every option"]["comparisons"][0]["inb"], rel=1e-3)


def test_a_shared_link_to_the_old_demo_is_fitted_as_it_was(tmp_path):
    workspace, view = Workspace(Store(tmp_path)), View(demo_trial().id, DEFAULT_FIT)
    while workspace.resolve(view) is None:
        assert workspace.fit_in_background(view).error is None
        time.sleep(0.2)
    posterior = workspace.posterior(view)
    assert (posterior.settings.model, posterior.trial.shift_unit) == ("dpm", demo_trial().pooled_sd)


def test_a_fit_that_the_pooled_unit_spoilt_says_so_and_is_not_reused(tmp_path):
    trial, store, settings = simulated_trial(people=40), Store(tmp_path), FitSettings(model="mvn")
    trial = replace(
        trial, arms=(trial.arms[0], replace(trial.arms[1], cost=trial.arms[1].cost + np.eye(3)[1] * 15_000))
    )
    store.save_trial(trial)
    spoilt = fit_as_format_1(trial, settings, store=store, progress=no_progress)
    assert "Fit the trial again" in store.load_posterior(trial, spoilt.id).diagnostics.warnings[-1]
    assert fit(trial, settings, store=store).id != spoilt.id
