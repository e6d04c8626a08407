import json

import pandas as pd
import pytest

from dashboard.cli import main
from tests.trials import simulated_trial


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    folder, trial = tmp_path_factory.mktemp("compare"), simulated_trial(months=(0, 12), people=40)
    rows = [
        {"id": f"{arm.name}{person}", "arm": arm.name, "month": month, "utility": utility, "cost": cost}
        for arm in trial.arms
        for person in range(arm.n)
        for month, (utility, cost) in zip(trial.months, arm.outcomes[person], strict=True)
    ]
    pd.DataFrame(rows).to_csv(folder / "trial.csv", index=False)
    return ["compare", str(folder / "trial.csv"), "--months", "0,12", "--draws", "400", "--cache-dir", str(folder)]


def test_json_has_all_four_models_and_needs_no_cmdstan(command, capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("CMDSTAN", str(tmp_path))
    assert main([*command, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    models = {model["name"]: model for model in printed["models"]}
    assert list(models) == ["dpm", "mvn", "bg", "bln"] and "units" in printed["note"]
    for criterion in ("waic", "looic", "lpml_ic"):
        # The simulated costs are log-normal.
        assert models["bln"][criterion] < models["mvn"][criterion]


def test_the_table_shows_the_same_figures(command, capsys):
    chosen = [*command, "--models", "MVN, dpm"]
    assert main([*chosen, "--json"]) == 0
    mvn, dpm = json.loads(capsys.readouterr().out)["models"]
    assert main(chosen) == 0
    table = capsys.readouterr().out
    assert f"{dpm['waic']:,.0f} ({dpm['waic_se']:,.0f})" in table and "best" in table and "units" in table
    assert f"+{mvn['looic_difference']:,.0f} ({mvn['looic_difference_se']:,.0f})" in table


def test_model_names_a_model_too(command, capsys):
    assert main([*command, "--model", "mvn", "--json"]) == 0
    assert [model["name"] for model in json.loads(capsys.readouterr().out)["models"]] == ["mvn"]


@pytest.mark.parametrize("models", ["dpm,gamma", "", ","])
def test_a_wrong_model_gets_the_list(command, capsys, models):
    assert main([*command, "--models", models]) == 2
    printed = capsys.readouterr()
    assert "dpm, mvn, bg, bln" in printed.err and not printed.out
