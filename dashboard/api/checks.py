"""The Model checks page, for Python."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from dashboard.api.figure import Figure
from dashboard.figures.model_checks import check_charts, check_tables, run_checks
from dashboard.text.notices import provenance
from engine import Posterior
from engine.labelled import labelled_table

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class ModelChecks:
    """`findings` has a row for each question that a reviewer asks. `tables` and `figures` are by name.

    >>> list(check_model(fit(demo_trial())).findings.columns)
    ['question', 'passed', 'answer']
    """

    verdict: str
    findings: "DataFrame"
    tables: dict[str, "DataFrame"]
    figures: dict[str, Figure]

    def __repr__(self) -> str:
        return "\n".join([self.verdict, *(f"{row.question} {row.answer}" for row in self.findings.itertuples())])


def check_model(posterior: Posterior) -> ModelChecks:
    """Convergence, the fitted means against the observed ones, and the predictive checks.

    >>> checks = check_model(fit(demo_trial()))
    >>> next(iter(checks.figures.values())).save("check.svg")
    """
    checks = run_checks(posterior)
    charts = check_charts(posterior, checks)
    return ModelChecks(
        checks.verdict,
        labelled_table([vars(finding) for finding in checks.findings]),
        {table.name: labelled_table(list(table.records)) for table in check_tables(posterior, checks)},
        {chart.name: Figure(chart, f"{chart.description} {provenance(posterior)}") for chart in charts},
    )
