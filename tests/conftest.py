import os
from pathlib import Path

import pytest

# On a small machine, BLAS threads that spin while they wait slow everything else down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

DATA = Path(os.environ.get("DROPSENSE_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's files, which the project may not carry."""
    if not (DATA / "PBS.RData").exists():
        reason = f"the third-party test data are not in {DATA}; set DROPSENSE_TEST_DATA"
        promised = os.environ.get("CI") and "DROPSENSE_TEST_DATA" in os.environ
        (pytest.fail if promised else pytest.skip)(reason)
    return DATA


@pytest.fixture(scope="session")
def pbs(shared_data):
    from engine import read_trial

    return read_trial(shared_data / "PBS.RData", months=(0, 6, 12))


@pytest.fixture(scope="session")
def pbs_posterior(pbs):
    from engine import fit

    return fit(pbs)


@pytest.fixture(scope="session")
def published_pbs(pbs):
    from engine import FitSettings, fit

    return fit(pbs, FitSettings(model="dpm"))


@pytest.fixture(scope="session")
def demo_posterior():
    from engine import demo_trial, fit

    return fit(demo_trial())
