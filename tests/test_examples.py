"""The examples in docstrings, and the script in the manual, run as they are written."""

import doctest
import re
import runpy
import sys
import types
from importlib import import_module
from pathlib import Path

import pytest

import engine
from dashboard import api
from dashboard.figures import static_layout

ROOT = Path(__file__).resolve().parents[1]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for folder in ("engine", "dashboard")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.fixture
def public(demo_posterior, tmp_path, monkeypatch):
    """The names of the installed `dropsense`, in an empty folder, with the demo already fitted."""

    def fit(trial, *settings, **options):
        usual = trial is demo_posterior.trial and not settings and not options
        return demo_posterior if usual else engine.fit(trial, *settings, **options)

    monkeypatch.chdir(tmp_path)
    installed = runpy.run_path(str(ROOT / "dashboard" / "api" / "dropsense.py"))
    return {name: installed[name] for name in installed["__all__"]} | {"fit": fit}


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples(module, public):
    own = vars(import_module(module))
    outcome = doctest.testmod(import_module(module), globs=public | own | {"fit": public["fit"]})
    assert outcome.attempted and not outcome.failed


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert set(engine.__all__) < set(api.__all__)
    assert [name for name in api.__all__ if not re.search(rf"`{name}\b", manual)] == []


def test_the_manuals_script(public, monkeypatch, tmp_path, capsys):
    module = types.ModuleType("dropsense")
    vars(module).update(public)
    monkeypatch.setitem(sys.modules, "dropsense", module)
    monkeypatch.setattr(static_layout, "PNG_DPI", 30)
    (script,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), re.DOTALL)
    exec(script, {})
    printed = capsys.readouterr().out
    assert "scenarios" in printed and "tips" in printed
    written = {path.name for path in tmp_path.iterdir() if path.is_file() and path.stat().st_size}
    assert written == set(re.findall(r'"([\w-]+\.(?:svg|pdf|png|csv|json|xlsx))"', script))
