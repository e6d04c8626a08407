"""What earlier releases stored, on a simulated trial, must open whole. Never regenerate a folder: add one."""

import json
import shutil
from pathlib import Path

import pytest

from dashboard.state.links import from_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import Pins, Store, evaluate
from engine.assumptions_file import load_assumptions
from engine.store.stored_format import FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_released_store_link_and_assumptions_file_open(version, tmp_path):
    folder = shutil.copytree(Path(__file__).parent / f"format-{version}", tmp_path / "copy")
    store = Store(folder)
    (entry,) = store.trials()
    view = from_query((folder / "link.txt").read_text().strip().partition("?")[2])
    workspace = Workspace(store)
    posterior = workspace.posterior(view)
    assert posterior.trial.id == entry.id == view.trial_id
    assert posterior.trial.arm_names == ("Usual care", "Thérapie, 2:1")
    assert workspace.trial(view).shift_unit == posterior.trial.shift_unit
    assert workspace.resolve(View(entry.id)).fit_id == view.fit_id

    pins = Pins(store, posterior.trial).all()
    assert pins["Every option"] == view.assumptions == load_assumptions((folder / "assumptions.json").read_bytes())
    for name, then in json.loads((folder / "results.json").read_text()).items():
        now = evaluate(posterior, pins[name]).to_dict()
        assert now.keys() >= then.keys()
        assert now["assumptions"] == then["assumptions"]
        for arm_now, arm_then in zip(now["arms"], then["arms"], strict=True):
            for total in ("qaly", "total_cost"):
                # Room for other pseudo-people, not for another model.
                assert arm_now[total]["mean"] == pytest.approx(arm_then[total]["mean"], abs=arm_then[total]["sd"] / 20)
