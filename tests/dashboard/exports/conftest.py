"""One zip, written by the command line for a trial with awkward arm names, and what `results --json` says of it."""

import contextlib
import io
import json
import socket
import zipfile
from types import SimpleNamespace

import pytest

from dashboard.cli import main
from dashboard.exports import archive
from dashboard.figures import static_layout
from dashboard.figures.model_checks import check_charts
from tests.engine.reading.trial_files import long_frame
from tests.trials import simulated_trial

NAMES = ("=1+1", "</script>", "<b>x</b>")  # in the order that the reader sorts them


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    long_frame(simulated_trial(names=NAMES, people=50, dropout=0.3)).to_csv(folder / "trial.csv", index=False)
    reading = ["--control", NAMES[0], "--simulated", "--name", "../$x$ <i>trial", "--cache-dir", str(folder / "store")]
    # Too few draws to pass the convergence check, so that there is a warning to carry.
    fitting = ["--model", "mvn", "--draws", "120", "--seed", "77", "--expected-dropout", "0.35"]

    def run(command, *options):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main([command, str(folder / "trial.csv"), *reading, *fitting, *options]) == 0
        return printed.getvalue()

    assumed = ["--delta-utility", "-0.15", "--rho", "0.3", "--wtp", "20000", "--discount", "0.035"]
    pinned = json.loads(run("results", "--json", "--delta-utility", "-0.4", "--pin", "@worst"))
    results = json.loads(run("results", "--json", *assumed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "socket", lambda *_, **__: pytest.fail("an export opened a socket"))
        # To save time: coarse pictures, and two of the many model checks.
        patch.setattr(static_layout, "PNG_DPI", 30)
        patch.setattr(archive, "check_charts", lambda *given: check_charts(*given)[:2])
        run("export", "--out", str(folder / "all.zip"), *assumed)
    with zipfile.ZipFile(folder / "all.zip") as zipped:
        files = {name: zipped.read(name) for name in zipped.namelist()}
        assert len(files) == len(zipped.namelist()), "two files share a name"

    def document(extension):
        (name,) = (name for name in files if name.endswith(extension))
        return io.BytesIO(files[name])

    return SimpleNamespace(names=NAMES, results=results, pinned=pinned, files=files, document=document)
