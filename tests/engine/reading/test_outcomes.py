import pytest

from engine import InputError
from engine.reading.options import OpenQuestions
from engine.reading.read import read_trial


def test_every_suspected_missing_code_is_named_at_once(tmp_path):
    path = tmp_path / "trial.csv"
    cells = ["0.5,120", "-99,9999", "0.7,Withdrew", "0.6,80", "0.4,70", "0.3,60", "0.8,50", "0.9,40"]
    rows = [f"{row // 2},{'AB'[row // 4]},{row % 2 * 6},{pair}" for row, pair in enumerate(cells)]
    path.write_text("\n".join(["id,arm,month,utility,cost", *rows]))
    with pytest.raises(InputError, match=r"Withdrew.*-99.*9999"):
        read_trial(path, control="A")
    with pytest.raises(OpenQuestions, match="Withdrew,-99,9999"):
        read_trial(path, control="A", missing_codes=("Withdrew",))
