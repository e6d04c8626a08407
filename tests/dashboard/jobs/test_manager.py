import os
import pickle
import secrets
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

import engine
from dashboard.jobs.fitting import fit_request, fit_trial
from dashboard.jobs.manager import DISCARDED, KILLED, JobManager
from dashboard.jobs.records import jobs_folder, living_process
from engine import FitSettings, InputError, Store
from engine.types import no_progress
from tests import job_work
from tests.trials import simulated_trial

QUICK = FitSettings(model="mvn", draws=600)


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def manager(store):
    return JobManager(store)


def start(manager, work, request=None):
    return manager.call_job_fn(secrets.token_hex(32), manager.make_job_fn(work, True), [request], {})


def wait_for(find):
    deadline = time.monotonic() + 200
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def outcome(manager, job):
    ending = wait_for(lambda: manager.get_progress(job)[0].get("outcome"))
    assert manager.get_result(job, job) is not manager.UNDEFINED
    return ending


def lingering(manager):
    """A job that is under way, with its process and its child's."""
    job = start(manager, job_work.linger)
    step = wait_for(lambda: manager.get_progress(job)[0]["step"])
    return job, [psutil.Process(int(pid)) for pid in step.split()]


def have_ended(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def private_files(store):
    return [name for _, _, names in os.walk(store.root) for name in names if name == "patients"]


def test_equal_requests_get_their_own_results_from_any_server_process(store, manager):
    jobs = [start(manager, job_work.echo, {"name": "Zoë"}) for _ in range(2)]
    first, second = (outcome(JobManager(Store(store.root)), job)["result"] for job in jobs)
    assert first["request"] == second["request"] == {"name": "Zoë"}
    assert first["store"] == str(store.root)
    assert len({first["process"], second["process"], os.getpid()}) == 3
    assert list(manager.handle) == []


def test_a_job_is_still_running_for_dash_until_its_outcome_is_collected(manager):
    job = start(manager, job_work.echo, "x" * 100_000)
    wait_for(lambda: job in manager.handle)
    manager.terminate_job(job)
    assert manager.job_running(job)
    assert outcome(manager, job)["result"]["request"] == "x" * 100_000
    assert not manager.job_running(job)


def test_a_refusal_is_shown_and_a_crash_is_not_quoted(manager):
    refused, crashed = start(manager, job_work.refuse), start(manager, job_work.crash)
    assert outcome(manager, refused) == {"error": "Say which trial."}
    said = outcome(manager, crashed)["error"]
    assert "failed unexpectedly" in said and "patient" not in said


def test_cancelling_ends_one_job_and_its_children_and_leaves_no_file(store, manager):
    (job, processes), (other, others) = lingering(manager), lingering(manager)
    assert len(private_files(store)) == 2
    JobManager(store).terminate_job(job)
    assert outcome(manager, job) == {"cancelled": True}
    wait_for(lambda: have_ended(processes) and len(private_files(store)) == 1)
    assert manager.get_progress(other)[0]["fraction"] == 0.5
    assert manager.get_result(other, other) is manager.UNDEFINED

    others[0].kill()
    assert outcome(manager, other) == {"error": KILLED}
    wait_for(lambda: have_ended(others) and not private_files(store))


def test_a_job_ends_with_its_server_and_the_next_server_says_so(store, manager):
    script = (
        "import sys; from dashboard.jobs.manager import JobManager; from engine import Store;"
        "JobManager(Store(sys.argv[1])).call_job_fn('job', 'tests.job_work:linger', [None], {}); sys.stdin.read()"
    )
    root = Path(__file__).parents[3]
    with subprocess.Popen([sys.executable, "-c", script, store.root], stdin=subprocess.PIPE, cwd=root) as server:
        wait_for(lambda: manager.job_running("job"))
        step = wait_for(lambda: manager.get_progress("job")[0]["step"])
        processes = [psutil.Process(int(pid)) for pid in step.split()]
        server.kill()
    wait_for(lambda: have_ended(processes))
    assert private_files(store) == []
    assert outcome(manager, "job") == {"error": KILLED}


def test_a_reused_process_number_is_not_taken_for_the_job():
    own = psutil.Process()
    assert living_process([own.pid, own.create_time()]) == own
    assert living_process([own.pid, own.create_time() - 60]) is None


def test_a_pickle_in_the_cache_is_never_loaded(store, manager, tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    manager.handle.set("job", {"result": 1})
    with closing(sqlite3.connect(jobs_folder(store) / "cache.db")) as database, database:
        database.execute("UPDATE Cache SET mode = 4, value = ?", [pickle.dumps(Marker())])
    assert outcome(manager, "job") == {"error": KILLED}
    assert not (tmp_path / "unpickled").exists()


def test_a_damaged_job_cache_is_begun_again(store):
    jobs_folder(store).mkdir()
    (jobs_folder(store) / "cache.db").write_bytes(b"not a database" * 500)
    secret = JobManager(store).get_or_create_signing_secret(lambda: b"first")
    assert secret == JobManager(store).get_or_create_signing_secret(lambda: b"second") == b"first"


def test_two_fits_of_one_trial_at_once_both_succeed_and_agree(store, manager):
    trial = simulated_trial(people=30)
    expected = engine.fit(trial, QUICK)
    store.save_trial(trial)
    jobs = [start(manager, fit_trial, fit_request(trial, QUICK)) for _ in range(2)]
    assert [outcome(manager, job) for job in jobs] == [{"result": {"trial": trial.id, "fit": QUICK.id}}] * 2
    assert (store.load_posterior(trial, QUICK.id).arms[1].intercept == expected.arms[1].intercept).all()


def test_a_trial_deleted_during_its_fit_stays_deleted(store):
    trial = simulated_trial(people=30)
    store.save_trial(trial)
    with pytest.raises(InputError, match="deleted while"):
        fit_trial(store, fit_request(trial, QUICK), lambda fraction, _: fraction and store.delete_trial(trial.id))
    assert store.trials() == [] and store.load_posterior(trial, QUICK.id) is None


@pytest.mark.parametrize("request_", [None, [], {"trial": 1, "settings": {}}, {"trial": "gone", "settings": {}}])
def test_a_bad_request_is_refused(store, request_):
    with pytest.raises(InputError):
        fit_trial(store, request_, no_progress)


def test_uncollected_files_are_discarded_and_other_jobs_left_alone(store, manager):
    running, processes = lingering(manager)
    export, other = (start(manager, job_work.echo) for _ in range(2))
    wait_for(lambda: export in manager.handle and other in manager.handle)
    manager.handle.set(export, {"result": {"filename": "a.zip", "content": "patients" * 100_000}})
    manager.discard_files()
    try:
        assert not any(b"patients" * 9 in path.read_bytes() for path in jobs_folder(store).rglob("*.val"))
        assert outcome(manager, export) == {"error": DISCARDED}
        assert "result" in outcome(manager, other)
        assert not have_ended(processes)
    finally:
        manager.terminate_job(running)
