import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.text.names import arm_in_sentence, shortened
from dashboard.text.numbers import in_sd, interval, listed, money, probability, rate, setting, utility


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (money(25_000), "£25,000"),
        (money(-1234.6), "−£1,235"),
        (money(569.2, "€", signed=True), "+€569"),
        (money(2.347), "£2.35"),
        (money(-0.001), "£0"),
        (money(1200, "CHF"), "CHF\u00a01,200"),
        (money(None), "–"),
        (utility(-0.0004, signed=True), "0.000"),
        (utility(-0.1776), "−0.178"),
        (interval(-0.2, 0.1), "−0.200 to 0.100"),
        (interval(math.nan, math.nan), "–"),
        (rate(0.035), "3.5%"),
        (setting(-0.0), "0"),
        (in_sd(-2.096), "−2.10\u00a0SD"),
        (listed("abc"), "a, b and c"),
        (listed("a"), "a"),
        (arm_in_sentence("Intervention"), "the intervention"),
        (arm_in_sentence("2", first=True), "Arm 2"),
        (arm_in_sentence("eHealth", first=True), "eHealth"),
    ],
)
def test_formats(shown, expected):
    assert shown == expected


@settings(derandomize=True, deadline=None)
@given(st.floats(0, 1))
def test_a_probability_is_never_shown_as_certain(value):
    shown = probability(value)
    if shown in ("<1%", ">99%"):
        assert value < 0.01 if shown == "<1%" else value > 0.99
    else:
        assert 1 <= int(shown[:-1]) <= 99
        assert abs(int(shown[:-1]) - 100 * value) <= 0.5 + 1e-9


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e12, 1e12))
def test_money_reads_back_to_the_nearest_unit(value):
    shown = money(value)
    assert "-" not in shown
    assert abs(float(shown.translate(str.maketrans("−", "-", "£,"))) - value) <= 0.5


def test_shortened_names_keep_the_end_that_tells_them_apart():
    names = [shortened(f"Cognitive behavioural therapy, {kind}", 22) for kind in ("group", "individual")]
    assert len(set(names)) == 2
    assert max(map(len, names)) <= 22
