"""What every export records about itself, so that it can be traced and made again."""

import json
from typing import Any

from dashboard.exports.contents import Contents
from dashboard.specs.sentences import assumptions_sentence, dropout_words, valuation_sentence
from dashboard.text.models import model_phrase
from dashboard.text.notices import SIMULATED, scenario_cautions
from dashboard.text.table import Table
from engine import __version__
from engine.assumptions_file import stated_options
from engine.model.settings import PATTERN_PRIOR_FIELDS

_RECORD_VERSION = 1


def record_table(contents: Contents) -> Table:
    posterior, trial, diagnostics = contents.posterior, contents.trial, contents.results.diagnostics
    unused = PATTERN_PRIOR_FIELDS if posterior.settings.on_scores else ()
    settings = posterior.settings.model_dump(exclude={"model", "seed", *unused})
    entries: list[tuple[str, str | float]] = [
        ("Trial", trial.name),
        *[("Data", SIMULATED)] * trial.simulated,
        *(("Warning", warning) for warning in contents.all_warnings),
        ("Dropsense version", __version__),
        ("Data fingerprint", trial.fingerprint),
        ("Model", model_phrase(posterior.settings)),
        ("Seed", posterior.settings.seed),
        ("Fit settings", ", ".join(f"{name.replace('_', ' ')}: {value}" for name, value in settings.items()).lower()),
        ("Convergence", f"Largest R-hat {diagnostics.max_rhat:.3f}; smallest ESS {diagnostics.min_ess:,.0f}"),
        *[("Pinned as", contents.pin_name or "")] * bool(contents.pin_name),
        ("Assumptions", assumptions_sentence(contents.assumptions, trial)),
        ("Assumptions, exactly", json.dumps(stated_options(contents.assumptions), ensure_ascii=False)),
    ]
    return Table(
        "record",
        "How this was made",
        ("Item", "Value"),
        tuple((item, str(value)) for item, value in entries),
        tuple({"item": item, "value": value} for item, value in entries),
    )


def record_json(contents: Contents) -> dict[str, Any]:
    return {
        "format": "dropsense-record",
        "version": _RECORD_VERSION,
        "dropsense": __version__,
        "trial": contents.trial.name,
        "simulated": contents.trial.simulated,
        "fingerprint": contents.trial.fingerprint,
        "settings": contents.posterior.settings.model_dump(),
        "assumptions": stated_options(contents.assumptions),
        "pins": {name: stated_options(pin) for name, pin in contents.pins.items()},
        "warnings": list(contents.all_warnings),
        "reading": contents.trial.reading.to_dict(),
    }


def stamp(contents: Contents) -> str:
    """One short line for the foot of every page."""
    parts = [
        *["Simulated data"] * contents.trial.simulated,
        f"Dropsense {__version__}",
        contents.posterior.settings.model,
        f"data {contents.trial.fingerprint}",
        f"seed {contents.posterior.settings.seed}",
        *["Read the warnings at the start"] * bool(contents.warnings),
    ]
    return " · ".join(parts)


def scenario_key_table(contents: Contents) -> Table:
    """What each label in the scenario tables and figures stands for."""
    trial, scenarios = contents.trial, contents.scenarios
    valuation = valuation_sentence(contents.assumptions, trial)
    rows = []
    for label, results in scenarios.results.items():
        dropout = dropout_words(results.assumptions, trial)
        own_valuation = {valuation_sentence(results.assumptions, trial)} - {valuation}
        warnings = (f"Warning: {text}" for text in scenario_cautions(results))
        rows.append((label, " ".join([dropout, *own_valuation, *warnings])))
    return Table(
        "scenario-key",
        "What each scenario assumes",
        ("Scenario", "Assumptions"),
        tuple(rows),
        tuple({"scenario": label, "assumptions": words} for label, words in rows),
        " ".join([valuation, *scenarios.left_out]),
    )
