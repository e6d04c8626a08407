from pathlib import Path

import openpyxl
import pytest

import engine
from dashboard.cli import main
from dashboard.exports.formats import Format
from tests.engine.reading.trial_files import long_frame, small_trial


@pytest.fixture
def export(tmp_path, capsys):
    long_frame(small_trial(months=(0, 12), people=30)).to_excel(tmp_path / "trial.xlsx", index=False)

    def export(out):
        options = ["--model", "mvn", "--draws", "40", "--cache-dir", str(tmp_path / "store"), "--out", str(out)]
        status = main(["export", str(tmp_path / "trial.xlsx"), *options])
        return status, capsys.readouterr().err

    return export


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("out.pdf", ".pptx, .docx, .html, .xlsx, .zip"),
        ("out", "must end in"),
        ("absent/out.zip", "no folder"),
        ("folder.zip", "is a folder"),
        ("x" * 300 + ".zip", "Cannot write"),
        ("trial.xlsx", "data file"),
        ("folder.zip/../link.xlsx", "data file"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_destination_is_reported_before_the_fit(export, tmp_path, monkeypatch, out, cause):
    (tmp_path / "folder.zip").mkdir()
    (tmp_path / "link.xlsx").symlink_to(tmp_path / "trial.xlsx")
    data = (tmp_path / "trial.xlsx").read_bytes()
    monkeypatch.setattr(engine, "fit", lambda *_, **__: pytest.fail("it began to fit"))
    status, message = export(tmp_path / out)
    assert (status, message.count("\n")) == (2, 1)
    assert cause in message
    assert (tmp_path / "trial.xlsx").read_bytes() == data


def test_a_file_is_replaced_whole_or_not_at_all(export, tmp_path, monkeypatch):
    out = tmp_path / "OUT.XLSX"
    out.write_bytes(b"last week's")
    out.chmod(0o600)

    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    def interrupt(*_):
        raise KeyboardInterrupt

    for owner, name, failure, expected in ((Path, "write_bytes", fill_the_disk, 2), (Format, "build", interrupt, 130)):
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, failure)
            assert export(out)[0] == expected
        assert out.read_bytes() == b"last week's"
        assert {path.name for path in tmp_path.iterdir()} == {"OUT.XLSX", "store", "trial.xlsx"}

    assert export(out)[0] == 0
    assert "Totals" in openpyxl.load_workbook(out).sheetnames
    assert out.stat().st_mode & 0o777 == 0o600
