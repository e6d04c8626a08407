import pytest

from dashboard.text.result_tables import (
    comparisons_table,
    scenario_comparisons_table,
    scenario_totals_table,
    totals_table,
    visit_means_table,
)
from tests.made_up_results import made_up_results


def test_two_arms_have_the_layout_of_the_papers_table():
    table = scenario_totals_table({"A": made_up_results([0.1], [500]), "B": made_up_results([0.2], [-500])})
    assert table.header == (
        "Scenario",
        "QALYs, Control",
        "QALYs, Intervention",
        "Total cost, Control",
        "Total cost, Intervention",
    )
    assert [[cell.split()[0] for cell in row] for row in table.rows] == [
        ["A", "0.500", "0.600", "£2,000", "£2,500"],
        ["B", "0.500", "0.700", "£2,000", "£1,500"],
    ]


def test_a_comparison_row_and_its_record_hold_the_same_figures():
    table = comparisons_table(made_up_results([0.3, 0.12345], [0, 1000]))
    assert table.rows[1] == (
        "Drug",
        "0.123 (0.123 to 0.123)",
        "£1,000 (£1,000 to £1,000)",
        "£8,100 per QALY",
        "£2,086 (£2,086 to £2,086)",
        ">99%",
    )
    assert table.records[1]["incremental_qaly_mean"] == pytest.approx(0.12345)
    assert table.records[1]["inb_mean"] == pytest.approx(2086.25)


def test_rows_with_different_thresholds_each_show_their_own():
    scenarios = {"A": made_up_results([0.1], [500]), "B": made_up_results([0.1], [500], wtp=1000)}
    table = scenario_comparisons_table(scenarios)
    assert [(row[1], row[-1]) for row in table.rows] == [("£25,000", ">99%"), ("£1,000", "<1%")]


@pytest.mark.parametrize("active", [1, 3])
def test_every_table_is_rectangular(active):
    results = made_up_results([0.1] * active, [500] * active)
    tables = [build(results) for build in (totals_table, comparisons_table, visit_means_table)]
    tables += [build({"A": results, "B": results}) for build in (scenario_totals_table, scenario_comparisons_table)]
    for table in tables:
        assert {len(row) for row in table.rows} == {len(table.header)}
        assert len({tuple(record) for record in table.records}) == 1
