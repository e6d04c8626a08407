import json

import pytest

from dashboard.cli import main
from tests.engine.reading.trial_files import long_frame, wide_frame


@pytest.fixture
def inspect(capsys):
    def run(*words, status=0):
        assert main(["inspect", *map(str, words)]) == status
        printed = capsys.readouterr()
        assert not (printed.out if status else printed.err)
        return json.loads(printed.out, parse_constant=pytest.fail) if "--json" in words else printed.out + printed.err

    return run


def test_pbs_as_json(inspect, shared_data):
    found = inspect(shared_data / "PBS.RData", "--months", "0,6,12", "--json")
    control, intervention = found["arms"]
    assert found["months"] == [0, 6, 12]
    assert (control["n"], control["complete"], intervention["n"], intervention["complete"]) == (136, 108, 108, 96)
    assert (control["utility_observed"], control["cost_observed"]) == ([127, 119, 125], [136, 128, 130])
    assert control["utility_mean"] == pytest.approx([0.4779, 0.4974, 0.4827], abs=5e-5)
    assert intervention["cost_mean"] == pytest.approx([2895.8, 2845.4, 2867.0], abs=0.05)
    dropout = {(p["last_utility_visit"], p["last_cost_visit"]): p["arms"][0]["n"] for p in found["dropout_patterns"]}
    assert dropout == {(3, 3): 125, (1, 1): 4, (1, 3): 3, (2, 2): 2, (2, 3): 2}
    assert found["mapping"]["arms"] == {"1": "Control", "2": "Intervention"}


def test_the_teaching_workbook_needs_only_months(inspect, shared_data):
    text = inspect(shared_data / "ben2023_dataset.xlsx", "--months", "0,3,6,9,12")
    for expected in ("200 people", "E, Em1, Em2, Em3, Em4", "Tr (0 = Control, 1 = Intervention)", "lowest code, 0"):
        assert expected in text


def test_flags_reach_the_reader_and_unknown_means_are_null(inspect, tmp_path):
    wide_frame().drop(columns="cost_month0").fillna(-99).to_csv(tmp_path / "t.csv")
    flags = "--missing-codes -99,-9 --control treatment --arm-names A,B --currency € --name Pilot --simulated --json"
    found = inspect(tmp_path / "t.csv", *flags.split())
    assert (found["name"], found["currency"], found["simulated"]) == ("Pilot", "€", True)
    assert found["mapping"]["arms"] == {"Treatment": "A", "Control": "B"}
    assert (found["arms"][0]["cost_mean"][0], found["arms"][0]["cost_observed"][0]) == (None, 0)
    assert "No baseline cost" in inspect(tmp_path / "t.csv", "--missing-codes", "-99")


def test_open_questions_are_asked_together(inspect, tmp_path):
    long_frame().rename(columns={"month": "time"}).replace({"Control": "A", "Treatment": "B"}).to_csv(
        tmp_path / "t.csv"
    )
    message = inspect(tmp_path / "t.csv", status=2)
    assert "--control" in message and "--months 0,6,12" in message


def test_text_in_a_file_cannot_command_the_terminal(inspect, tmp_path):
    long_frame().replace("Treatment", "New\x1b[2J\x9b2J").to_csv(tmp_path / "t.csv")
    assert not {"\x1b", "\x9b"} & set(inspect(tmp_path / "t.csv"))
