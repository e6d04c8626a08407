import importlib
import sys

import pytest

from engine import sources

FILES = {
    "__init__.py": "",
    "kernel.py": "import numpy\nfrom probe.pieces import (\n    near,\n)\n",
    "pieces/__init__.py": "",
    "pieces/near.py": "import probe.far\n",
    "far.py": "from probe.kernel import something\n",
    "other.py": "import probe.far\n",
}


@pytest.mark.parametrize("edited", ["kernel.py", "pieces/near.py", "far.py", "other.py"])
def test_a_fingerprint_follows_what_a_module_can_reach_and_nothing_else(tmp_path, monkeypatch, edited):
    def fingerprint():
        sources.source_fingerprint.cache_clear()
        sources._source.cache_clear()
        return sources.source_fingerprint("probe.kernel")

    (tmp_path / "probe" / "pieces").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "probe" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("probe")
    before = fingerprint()
    (tmp_path / "probe" / edited).write_text(FILES[edited] + "CHANGED = 1\n")
    after = fingerprint()
    del sys.modules["probe"]
    assert (after == before) == (edited == "other.py")
