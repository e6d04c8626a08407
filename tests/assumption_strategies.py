"""Any valid `Assumptions`, for property tests."""

from hypothesis import strategies as st

from engine import Assumptions, Shift
from engine.assumptions import SCENARIOS

arm_names = st.text(min_size=1, max_size=12) | st.sampled_from(["a:b", "a,b=c", "A & B", "50%", "x+y #1", "=1+1"])

_real = st.floats(allow_nan=False, allow_infinity=False)
_spread = st.floats(min_value=0, allow_infinity=False)
_correlation = st.floats(-1, 1, exclude_min=True, exclude_max=True)
_SHIFT = {"delta_utility": _real, "delta_cost": _real, "sigma_utility": _spread, "sigma_cost": _spread}
_shifts = st.fixed_dictionaries({}, optional=_SHIFT).map(Shift.from_dict)

FIELDS = {
    **_SHIFT,
    "rho": _correlation,
    "rho_cost": _correlation,
    "shift_arms": st.lists(arm_names, min_size=1, max_size=6).map(tuple),
    "by_arm": st.dictionaries(arm_names, _shifts, max_size=6),
    "unequal": _shifts,
    "arm_correlation": st.floats(0, 1),
    "wtp": st.floats(0, 1e12),
    "adjust_baseline": st.booleans(),
    "discount": st.floats(0, 0.5),
    "discount_qaly": st.floats(0, 0.5),
    "include_baseline_cost": st.booleans(),
}

any_assumptions = st.builds(
    lambda options, scenario: Assumptions(scenario="MNAR", **options).with_scenario(scenario),
    st.fixed_dictionaries({}, optional=FIELDS),
    st.just("MNAR") | st.sampled_from(SCENARIOS),
)
