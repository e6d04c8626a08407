import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

from engine import compiled


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def fusable(values, divisor, answers):
    for index in range(len(values)):
        answers[index] = values[index] * values[index] + values[index] / divisor


def doubled(value):
    return value + value


@pytest.mark.parametrize("compile_", [compiled.kernel, compiled.unmanaged])
def test_a_kernel_rounds_as_numpy_does_whether_it_is_compiled_or_loaded(compile_):
    values, answers = np.random.default_rng(0).normal(size=1000), np.empty(1000)
    for loads in (0, 1):
        kernel = compile_(fusable)
        kernel(values, 3.0, answers)
        assert kernel.stats.cache_hits.total() == loads
        assert (answers == values * values + values / 3.0).all()


def test_two_processes_that_save_at_once_do_not_swap_their_code(monkeypatch):
    save_index = IndexDataCacheFile._save_index

    def after_another_process(self, overloads):
        monkeypatch.setattr(IndexDataCacheFile, "_save_index", save_index)
        compiled.kernel(doubled)(1)
        overwritten = self._load_index()
        save_index(self, overloads)
        late.append(lambda: save_index(self, overwritten))

    late = []
    monkeypatch.setattr(IndexDataCacheFile, "_save_index", after_another_process)
    compiled.kernel(doubled)(1.5)
    late[0]()
    assert compiled.kernel(doubled)(2**60 + 1) == 2**61 + 2
    assert compiled.kernel(doubled)(1.5) == 3


def test_a_save_that_is_cut_short_does_not_pass_old_code_for_new(monkeypatch):
    def cancelled(*_):
        raise KeyboardInterrupt

    compiled.kernel(doubled)(1)
    monkeypatch.setattr(compiled, "source_fingerprint", lambda _: "upgraded")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(IndexDataCacheFile, "_save_data", cancelled)
        compiled.kernel(doubled)(1)
    upgraded = compiled.kernel(doubled)
    assert upgraded(1) == 2 and not upgraded.stats.cache_hits
