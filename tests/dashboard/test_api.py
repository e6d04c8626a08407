import numpy as np
import pytest

from dashboard import api
from dashboard.api import Assumptions, InputError, Report
from tests.made_up_results import made_up_results
from tests.trials import simulated_trial

GLOOMY = Assumptions(delta_utility=-0.2, wtp=30_000)


def test_the_tables_of_results_hold_the_numbers_of_the_json():
    results = made_up_results([0.1, -0.05], [900, 40], effect_sd=0.02)
    table, visits, draws, json = results.to_frame(), results.visits_frame(), results.draws_frame(), results.to_dict()
    for arm in json["arms"]:
        assert table.loc["total_cost", arm["name"]].to_dict() == arm["total_cost"]
        assert visits.loc["utility", arm["name"], 6].to_dict() == arm["utility"][1]
        own = draws.xs(arm["name"], level="arm").mean()
        assert (own["qaly"], own["cost_month_12"]) == pytest.approx((arm["qaly"]["mean"], arm["cost"][2]["mean"]))
    for each in json["comparisons"]:
        assert table.loc["net_benefit", each["arm"]].to_dict() == each["inb"]
        assert table.loc[("p_cost_effective", each["arm"]), "mean"] == each["p_cost_effective"]


def test_results_show_as_a_small_table_in_which_names_stay_text():
    results = made_up_results([0.1], [900], trial=simulated_trial(names=("Control", "<b>x</b>")))
    assert len(repr(results)) < 1000 and "simulated data" in repr(results) and "1,600" in repr(results)
    assert "&lt;b&gt;x" in results._repr_html_() and "<b>" not in results._repr_html_()


def test_each_row_of_a_table_is_what_evaluate_gives_there(demo_posterior):
    def benefit(assumptions):
        return api.evaluate(demo_posterior, assumptions).net_benefit.mean[0]

    scenarios = api.scenario_table(demo_posterior, GLOOMY, ["j2r", "MNAR-H"], {"CC": Assumptions(wtp=5)})
    expected = [GLOOMY.with_scenario("J2R"), GLOOMY.with_scenario("MNAR-H"), Assumptions(wtp=5)]
    assert list(scenarios.index.unique("scenario")) == ["J2R", "MNAR-H", "CC (pinned)"]
    assert list(scenarios["net_benefit_mean"]) == list(map(benefit, expected))

    tipped = api.tipping_table(demo_posterior, GLOOMY).dropna()
    assert len(tipped) and np.abs(list(map(benefit, tipped["assumptions"]))).max() < 10

    grid = api.tipping_map(demo_posterior, GLOOMY)
    control, arm = cell = grid.index[15 * 41 + 24]
    there = GLOOMY.replace(by_arm={"Usual care": {"delta_utility": control}, "Intervention": {"delta_utility": arm}})
    assert grid.loc[cell, "net_benefit"] == pytest.approx(benefit(there), abs=15)

    bars = api.tornado_table(demo_posterior, GLOOMY).set_index("part")
    for name in ("baseline-utility", "baseline-cost"):
        adjusted = benefit(GLOOMY.replace(adjust_for=[name]))
        assert bars.loc[name, "net_benefit_at_high"] == pytest.approx(adjusted, abs=10)


@pytest.mark.parametrize(
    ("mistake", "said"),
    [
        (lambda fit: Report(fit).figure("pie"), "no figure 'pie'. Choose from: means"),
        (lambda fit: Report(fit).table("pie"), "no table 'pie'"),
        (lambda fit: Report(fit).export("out.txt"), "Choose from: .pptx"),
        (lambda fit: Report(fit).export("absent/out.xlsx"), "no folder"),
        (lambda fit: Report(fit).figure("ceac").save("out.gif"), "no figure format"),
        (lambda fit: Report(fit, scenarios=[]), "no scenario or pin"),
        (lambda fit: Report(fit, scenarios=["GUESS"]), "should be 'NOIG'"),
        (lambda fit: api.tipping_map(fit, vary="rho"), "The maps are"),
        (lambda fit: api.tornado_table(fit, arm="Usual care"), "can be: Intervention"),
        (lambda fit: api.read_assumptions("absent.json"), "Cannot read absent.json"),
    ],
)
def test_mistakes_are_named_and_write_nothing(demo_posterior, tmp_path, monkeypatch, mistake, said):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=said):
        mistake(demo_posterior)
    assert list(tmp_path.iterdir()) == []
