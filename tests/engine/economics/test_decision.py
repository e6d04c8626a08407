import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.economics.decision import Decision, Icer
from engine.economics.summary import summarise


def bcea(folder, study, first=None):
    """BCEA's draws, with the arm called `first` moved to the front as the control."""
    paths = [folder / f"bcea_{study}_{kind}.csv" for kind in ("eff", "cost")]
    names = paths[0].read_text().splitlines()[0].split(",")
    order = sorted(range(len(names)), key=lambda arm: names[arm] != first)
    return Decision(*(np.loadtxt(path, delimiter=",", skiprows=1)[:, order] for path in paths))


def to_printed_digits(value):
    decimals = len(str(value).partition(".")[2])
    return pytest.approx(value, abs=0.5 * 10.0**-decimals)


def test_published_vaccine_figures(shared_data):
    cases = json.loads((shared_data / "bcea_expected.json").read_text())["vaccine"]
    assert len(cases) == 3
    for case in cases:
        decision = bcea(shared_data, "vaccine", "Status Quo" if case["ref"] == "Vaccination" else "Vaccination")
        k = case["k"]
        assert decision.incremental_net_benefit(k).mean() == to_printed_digits(case["eib"])
        assert decision.acceptability(k)[0] == to_printed_digits(case["ceac"])
        assert decision.evpi(k) == to_printed_digits(case["evpi"])
        if "icer" in case:
            assert decision.icers[0].value == to_printed_digits(case["icer"])
        if "enb" in case:
            assert decision.expected_net_benefit(k) == pytest.approx(case["enb"], abs=5e-4)


def test_published_smoking_icers(shared_data):
    (case,) = json.loads((shared_data / "bcea_expected.json").read_text())["smoking"]
    assert [round(icer.value) for icer in bcea(shared_data, "smoking", case["ref"]).icers] == case["icer"]


def test_four_arms_against_a_plain_calculation(shared_data):
    decision, grid = bcea(shared_data, "smoking"), [0, 150, 190, 250, 1000]
    chosen, on_frontier = decision.frontier(grid)
    for row, k in enumerate(grid):
        draws = [
            [k * effect - cost for effect, cost in zip(effects, costs, strict=True)]
            for effects, costs in zip(decision.effects, decision.costs, strict=True)
        ]
        expected = [sum(draw[arm] for draw in draws) / len(draws) for arm in range(4)]
        best = [sum(draw.index(max(draw)) == arm for draw in draws) / len(draws) for arm in range(4)]
        pairwise = [sum(draw[arm] > draw[0] for draw in draws) / len(draws) for arm in (1, 2, 3)]
        assert decision.probability_best(grid)[row] == pytest.approx(best)
        assert decision.acceptability(grid)[row] == pytest.approx(pairwise)
        assert decision.evpi(grid)[row] == pytest.approx(sum(map(max, draws)) / len(draws) - max(expected))
        assert chosen[row] == expected.index(max(expected))
        assert on_frontier[row] == pytest.approx(best[chosen[row]])
    assert len(set(chosen)) > 2


@pytest.mark.parametrize(
    ("effect", "cost", "expected"),
    [
        (0.1, 500, Icer("north-east", 5000)),
        (-0.1, -500, Icer("south-west", 5000)),
        (0.1, -500, Icer("dominates", None)),
        (-0.1, 500, Icer("dominated", None)),
        (0, 500, Icer("dominated", None)),
        (0.1, 0, Icer("dominates", None)),
        (0, 0, Icer("equal", None)),
    ],
)
def test_icer_quadrants(effect, cost, expected):
    assert Icer.of(effect, cost) == expected


def test_breaking_even_is_not_cost_effective():
    assert Decision(np.array([[0, 0.5]]), np.array([[0, 100.0]])).acceptability([200, 201]).tolist() == [[0], [1]]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 2**32), st.integers(40, 300))
def test_hpd_is_the_shortest_interval_with_95_percent(seed, count):
    draws = np.random.default_rng(seed).lognormal(size=count)
    summary = summarise(draws)
    held = int(((summary.lower <= draws) & (draws <= summary.upper)).sum())
    assert 0.95 * count <= held <= 0.95 * count + 1
    ordered = sorted(draws)
    assert summary.upper - summary.lower == min(b - a for a, b in zip(ordered, ordered[held - 1 :], strict=False))


def test_hpd_of_an_exponential_starts_at_zero():
    summary = summarise(np.random.default_rng(0).exponential(size=200_000))
    assert (summary.lower, summary.upper) == pytest.approx((0, -np.log(0.05)), abs=0.03)
