"""What is inferred from names and labels, and what is asked."""

import numpy as np
import pytest

from engine import InputError
from engine.reading.load import table_from_frame
from engine.reading.mapping import infer_mapping
from engine.reading.options import ReadOptions
from tests.engine.reading.trial_files import TRIAL, assert_same, long_frame, read, small_trial, wide_frame


def mapping_of(frame, **options):
    return infer_mapping(table_from_frame(frame), ReadOptions(**options))


def asked(frame, **options):
    return [question.option for question in mapping_of(frame, **options).questions]


def with_visits(labels, column="visit"):
    frame = long_frame()
    return frame.assign(month=frame.month.map(dict(zip(TRIAL.months, labels, strict=True)))).rename(
        columns={"month": column}
    )


def with_arms(control, other):
    return long_frame().assign(arm=lambda frame: frame.arm.map({"Control": control, "Treatment": other}))


@pytest.mark.parametrize(
    ("utility", "cost", "states_months"),
    [
        ("qol_0,qol_6,qol_12", "cost_0,cost_6,cost_12", False),
        ("eq5d0,eq5d13,eq5d26", "cost0,cost13,cost26", False),
        ("eq5d5l0,eq5d5l1,eq5d5l2", "tc0,tc1,tc2", False),
        ("E,Em1,Em2", "C,Cm1,Cm2", False),
        ("uT1,uT2,uT3", "cT1,cT2,cT3", False),
        ("u.0,u.1,u.2", "c.0,c.1,c.2", False),
        ("sf6d_w0,sf6d_w1,sf6d_w2", "nhs_cost_w0,nhs_cost_w1,nhs_cost_w2", False),
        ("hui3_bl,hui3_fu1,hui3_fu2", "cost_bl,cost_fu1,cost_fu2", False),
        ("m0_utility,m6_utility,m12_utility", "m0_cost,m6_cost,m12_cost", True),
        ("baseline_eq5d,eq5d_26wk,eq5d_1y", "totalcost_0,totalcost_6m,totalcost_12m", True),
        (
            "EQ-5D-5L index (baseline),EQ-5D-5L index 6 months,EQ-5D-5L index month 12",
            "Cost £ 0,Costs 6mo,COST 1 yr",
            True,
        ),
    ],
)
def test_wide_names(utility, cost, states_months):
    frame = wide_frame(TRIAL, utility.split(","), cost.split(","))
    frame = frame.assign(QALY=0.5, totalcost=frame[cost.split(",")].sum(axis=1), eq5d_vas_6=70, age=50).iloc[:, ::-1]
    assert asked(frame) == ([] if states_months else ["months"])
    reading = read(frame, months=None if states_months else TRIAL.months)
    assert_same(reading)
    assert set(reading.mapping.ignored) == {"QALY", "totalcost", "eq5d_vas_6", "age"}


def test_a_bare_column_that_sums_the_visits_is_not_baseline():
    frame = wide_frame(TRIAL, ["e1", "e2", "e3"], ["c1", "c2", "c3"]).assign(e=0.5, c=lambda f: f.c2 + f.c3)
    assert_same(read(frame, months=TRIAL.months))
    frame = wide_frame(TRIAL, ["u0", "u1", "u2"], ["cost1", "cost2"]).assign(cost=lambda f: f.cost1 + f.cost2 / 1.035)
    assert not read(frame, months=TRIAL.months).trial.has_baseline_cost


@pytest.mark.parametrize(
    ("labels", "column", "months"),
    [
        (["Baseline", "6 months", "12 months"], "visit", (0, 6, 12)),
        (["baseline_arm_1", "week_13_arm_1", "1_year_arm_1"], "redcap_event_name", (0, 3, 12)),
        (["T0", "T1 (3 months)", "T2 (9 months)"], "timepoint", (0, 3, 9)),
        ([0, 26, 52], "Time (weeks)", (0, 6, 12)),
        ([0, 0.5, 2], "year", (0, 6, 24)),
        ([0, 1, 2], "month", (0, 1, 2)),
        ([1, 2, 3], "time", None),
        ([0, 6, 12], "time", None),
        ([3, 6, 12], "month", None),
        (["Baseline", "FU2", "FU10"], "visit", None),
        (["M0", "M1", "M2"], "visit", None),
    ],
)
def test_months_are_read_only_where_the_file_states_them(labels, column, months):
    frame = with_visits(labels, column)[::-1]
    assert mapping_of(frame).months == months
    assert asked(frame) == ([] if months else ["months"])
    assert_same(read(frame, months=TRIAL.months))


def test_a_question_names_its_flag_and_offers_a_likely_answer():
    with pytest.raises(InputError, match=r"At which month.*--months 0,6,12"):
        read(with_visits([0, 6, 12]))
    with pytest.raises(InputError, match=r"3 visits .* but 2 months"):
        read(long_frame(), months=(0, 6))


@pytest.mark.parametrize("labels", [["Start", "Middle", "End"], ["Baseline", "6 months", "T2"]])
def test_visits_with_no_plain_order_are_asked_for(labels):
    assert asked(with_visits(labels)) == ["visits"]
    assert_same(read(with_visits(labels), visits=labels, months=TRIAL.months))


def test_visits_can_be_left_out():
    trial = read(long_frame(), visits="0,6").trial
    assert trial.months == (0, 6)
    np.testing.assert_array_equal(trial.arms[1].cost, TRIAL.arms[1].cost[:, :2])


@pytest.mark.parametrize(
    ("control", "other", "names"),
    [
        (0, 1, ("Control", "Intervention")),
        (1, 2, ("Control", "Intervention")),
        (False, True, ("Control", "Intervention")),
        ("TAU", "CBT + TAU", ("TAU", "CBT + TAU")),
        ("Placebo", "Aspirin", ("Placebo", "Aspirin")),
        ("Usual care", "Pain control", ("Usual care", "Pain control")),
        ("Leaflet", "Intervention", ("Leaflet", "Intervention")),
    ],
)
def test_an_evident_control_is_inferred_and_reported(control, other, names):
    reading = read(with_arms(control, other))
    assert_same(reading)
    assert reading.trial.arm_names == names
    assert any("control arm is taken to be" in note for note in reading.notes)


@pytest.mark.parametrize(("control", "other"), [("B", "A"), ("Placebo", "Usual care"), (3, 2), ("Surgery", "Drug")])
def test_any_other_control_is_asked_for(control, other):
    assert asked(with_arms(control, other)) == ["control"]
    assert_same(read(with_arms(control, other), control=str(control).lower()))


def test_a_column_called_control_does_not_make_zero_the_control():
    assert asked(with_arms(1, 0).rename(columns={"arm": "control"}), arm="control") == ["control"]


def test_arm_codes_lead_to_names():
    frame = with_arms(2, 1)
    assert read(frame, control=2).arm_codes == {"2": "Control", "1": "Intervention"}
    assert read(frame, control=2, arm_names="Leaflet,CBT").arm_codes == {"2": "Leaflet", "1": "CBT"}
    assert read(frame, control="Leaflet", arm_names="2=Leaflet").arm_codes == {"2": "Leaflet", "1": "Intervention"}
    assert read(long_frame(small_trial(names=("0", "1", "2")))).trial.arm_names == ("Control", "Arm 1", "Arm 2")
    with pytest.raises(InputError, match=r"no arm '3'. The arms are '1', '2'"):
        read(frame, control=3)


def test_rival_columns_are_asked_about_unless_they_agree():
    frame = long_frame()
    assert mapping_of(frame.assign(trt=(frame.arm == "Control") * 1, visit=frame.month / 6)).arm == "arm"
    assert asked(frame.assign(group=frame.id % 2)) == ["arm"]
    assert asked(frame.assign(sf6d=0.5)) == ["utility"]
    assert asked(frame.rename(columns={"cost": "nhs_cost"}).assign(social_cost=1)) == ["cost"]
    assert asked(wide_frame().assign(total_cost_6m=1, total_cost_12m=2)) == ["cost"]
    with pytest.raises(InputError, match=r"Which column holds the cost"):
        read(frame.assign(other=1).to_csv(index=False).replace("other", "cost"))


def test_a_column_chosen_for_one_part_is_no_rival_for_another():
    assert_same(read(long_frame().rename(columns={"arm": "t", "utility": "HUI3"}), arm="t"))


def test_unknown_names_are_asked_for_together_and_can_be_given():
    frame = long_frame().set_axis(["wer", "gruppe", "wann", "nutzen", "Kosten, gesamt"], axis=1)
    assert asked(frame, time="wann") == ["id", "arm", "utility", "cost", "months"]
    given = {"id": "WER", "arm": "gruppe", "time": "wann", "utility": "nutzen", "cost": "Kosten, gesamt"}
    assert_same(read(frame, months=TRIAL.months, **given))
    wide = wide_frame(TRIAL, ["z", "y", "x"], ["r", "p", "k"]).drop(columns="id")
    assert_same(read(wide, utility="z,y,x", cost="r,p,k", months=TRIAL.months))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"utility": "qol"}, "no column 'qol'. The columns are 'id', 'arm'"),
        ({"utility": "cost"}, "'cost' is chosen twice"),
        ({"months": "0,six"}, "must be numbers"),
        ({"months": "0,12,6"}, "must increase"),
        ({"arm_names": "Only"}, "needs 2 arm names"),
        ({"encoding": "klingon"}, "cannot be read as 'klingon'"),
        ({"monts": "0,6"}, "no option 'monts'"),
    ],
)
def test_mistaken_options(options, message):
    with pytest.raises(InputError, match=message):
        read(long_frame(), **options)


def test_costs_for_other_visits_are_not_paired_by_guess():
    assert asked(wide_frame(TRIAL, ["u1", "u2", "u3"], ["c1", "c2"])) == ["cost_months"]
    assert "the total for months 0 to 12" in read(wide_frame().drop(columns="cost_month6")).trial.reading.guesses[0]


def test_costs_numbered_another_way_go_with_the_utilities_in_order():
    reading = read(wide_frame(TRIAL, ["u0", "u1", "u2"], ["c1", "c2", "c3"]), months=TRIAL.months)
    assert_same(reading)
    assert "in order" in reading.trial.reading.guesses[0]
    assert_same(read(wide_frame(TRIAL, cost=["c2019", "c2020", "c2021"]), cost="c2019,c2020,c2021"))


def test_options_survive_json():
    options = ReadOptions(months="0 6 12", control=1, arm_names={1: "A, B"}, missing_codes=-99, simulated=True)
    assert ReadOptions.from_dict(options.to_dict()) == options
    assert (options.months, options.control, options.missing_codes) == ((0, 6, 12), "1", ("-99",))
