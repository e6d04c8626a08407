"""Reading covariates, clusters, deaths and reasons for leaving."""

import numpy as np
import pandas as pd
import pytest

from engine import InputError, read_trial
from engine.reading.options import ReadOptions
from engine.reading.read import read_source

PEOPLE = 48
PERSON = np.arange(PEOPLE)
DEATH = np.select([PERSON % 12 == 0, PERSON % 12 == 1], [3.0, 9.0], np.nan)
DIED = ~np.isnan(DEATH)


def _wide():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"id": PERSON + 101, "arm": np.where(PERSON < 24, "Control", "New")})
    for month in (0, 6, 12):
        frame[f"utility_{month}m"] = np.where(month >= DEATH, np.nan, rng.uniform(0.2, 0.9, PEOPLE).round(3))
        frame[f"cost_{month}m"] = np.where(month >= DEATH + 6, np.nan, rng.uniform(100, 700, PEOPLE).round(2))
    return frame


WIDE = _wide()
AGE, SEX = 40 + PERSON * 7 % 31, np.where(PERSON % 3, "Woman", "Man")
START = pd.Timestamp("2021-01-20") + pd.to_timedelta(PERSON, "D")
END = START + pd.to_timedelta(np.round(DEATH * 365 / 12), "D")


def long(frame):
    stacked = pd.wide_to_long(frame, ["utility", "cost"], "id", "month", sep="_", suffix=r"\d+m").reset_index()
    return stacked.assign(month=stacked.month.str[:-1].astype(int))


def everyone(trial, field):
    return np.concatenate([getattr(arm, field) for arm in trial.arms])


LONG = long(WIDE.assign(when=DEATH))
DEATHS = {
    "a time": (WIDE.assign(t_death=DEATH), {"death_time": "t_death"}),
    "a time in years": (WIDE.assign(t_death=DEATH / 12), {"death_time": "t_death", "time_unit": "years"}),
    "a unit in the name": (WIDE.assign(death_days=DEATH * 365 / 12), {"death_time": "death_days"}),
    "dates": (WIDE.assign(dod=END, entry=START), {"death_time": "dod", "randomisation_date": "entry"}),
    "dates with the day first": (
        WIDE.assign(dod=END.strftime("%d/%m/%Y"), entry=START.strftime("%d/%m/%Y")),
        {"death_time": "dod", "randomisation_date": "entry"},
    ),
    "dates in seconds": (
        WIDE.assign(dod=1.4e10 + DEATH * 365 / 12 * 86400, entry=1.4e10),
        {"death_time": "dod", "randomisation_date": "entry"},
    ),
    "indicators": (WIDE.assign(died6mth=(DEATH < 6) * 1, died12mth=DIED * 1), {}),
    "indicators of being alive": (WIDE.assign(alive1=~(DEATH < 6), alive2=~DIED), {"died": "alive1,alive2"}),
    "an indicator in a long table": (LONG.assign(died=(LONG.month > LONG.when) * 1).drop(columns="when"), {}),
    "a survival time": (
        WIDE.assign(os=np.where(DIED, DEATH, 14), event=DIED * 1),
        {"followed_until": "os", "died": "event"},
    ),
    "words": (WIDE.astype(object).fillna({"utility_6m": "Dead", "utility_12m": "died"}), {}),
    "zeros": (WIDE.fillna(0).assign(t_death=DEATH), {"death_time": "t_death"}),
}


@pytest.mark.parametrize("way", DEATHS)
def test_every_way_of_recording_deaths_gives_the_same_trial(way):
    frame, options = DEATHS[way]
    trial = read_trial(frame, **options)
    assert everyone(trial, "death_month") == pytest.approx(np.nan_to_num(DEATH, nan=np.inf), abs=0.02)
    np.testing.assert_array_equal(everyone(trial, "utility"), WIDE.filter(like="utility"))
    np.testing.assert_array_equal(everyone(trial, "cost"), WIDE.filter(like="cost"))
    assert not (trial.has_dropout or trial.has_unknown_survival or trial.reading.warnings)


def test_values_after_the_end_of_follow_up_are_missing_unless_the_visit_was_early():
    until = np.select([DIED, PERSON == 5, PERSON == 6], [DEATH, 7, 11.5], 12)
    frame = WIDE.assign(os=until, event=DIED * 1)
    frame.loc[5, ["utility_12m", "cost_12m"]] = 0, 35
    arm = read_trial(frame, followed_until="os", died="event").arms[0]
    assert np.flatnonzero(np.isfinite(arm.followed_until)).tolist() == [5]
    assert np.isnan(arm.outcomes[5, 2]).all() and not np.isnan(arm.outcomes[6]).any()


def test_a_part_that_only_the_dead_lack_is_still_known():
    frame = WIDE.assign(t=DEATH, drug_6m=50.0, drug_12m=np.where(DEATH < 6, np.nan, 60))
    frame.loc[4, "cost_12m"] = np.nan
    arm = read_trial(frame, death_time="t", cost_parts="cost,drug").arms[0]
    assert arm.known_cost[:3].tolist() == [[0, 50, 0], [0, 50, 60], [0, 50, 60]]
    assert arm.cost[0, 1] == WIDE.cost_6m[0] + 50 and np.isnan(arm.cost[0, 2])


def test_covariates_clusters_and_reasons_are_the_same_from_long_and_wide_tables():
    frame = WIDE.assign(
        age=np.where(PERSON == 2, -99, AGE),
        sex=SEX,
        stage=PERSON % 4,
        site=[f"S{person // 4}" for person in PERSON],
        why=np.where(DIED, "Moved", ""),
    )
    options = ReadOptions(covariates="age,sex", categorical="stage", cluster="site", reason="why", missing_codes="-99")
    reading = read_source(frame, options)
    trial = reading.trial
    assert trial.id == read_source(long(frame).sample(frac=1, random_state=1), options).trial.id
    assert [each.levels for each in trial.covariates] == [(), ("Man", "Woman"), ("0", "1", "2", "3")]
    np.testing.assert_array_equal(trial.arms[0].covariates[1:4], [[47, 1, 1], [np.nan, 1, 2], [61, 0, 3]])
    assert everyone(trial, "cluster").tolist() == (PERSON % 24 // 4).tolist()
    assert (trial.reasons, everyone(trial, "reason").tolist()) == (("Moved",), (DIED - 1).tolist())
    assert reading.ids[1][:2] == ("125", "126")


def test_sites_that_hold_both_arms_become_strata():
    trial = read_trial(WIDE.assign(site=PERSON % 3), cluster="site")
    assert trial.covariates[0].is_strata and not trial.has_clusters
    assert "treated as strata" in trial.reading.guesses[0]


def test_numbers_that_may_be_codes_are_a_guess():
    trial = read_trial(WIDE.assign(stage=PERSON % 4, age=AGE), covariates="stage,age")
    assert trial.reading.guesses == (
        "The few values of 'stage' are taken to be quantities, not categories (--categorical changes it).",
    )


def test_spellings_of_one_category_are_one_level():
    trial = read_trial(WIDE.assign(sex=["man.", "Ｗｏｍａｎ", *SEX[2:]]), covariates="sex")
    assert trial.id == read_trial(WIDE.assign(sex=SEX), covariates="sex").id


def test_few_clusters_bring_a_warning():
    assert "only 3 clusters" in read_trial(WIDE.assign(site=PERSON // 8), cluster="site").reading.warnings[0]


def test_only_usable_covariates_are_offered():
    frame = WIDE.assign(age=AGE, sex=SEX, bmi_6m=AGE / 2, stage=PERSON // 24, remarks="Seen")
    assert read_source(frame, ReadOptions()).likely_covariates == ("age", "sex")


REFUSED = {
    "Row 1, column 'utility_6m' holds 0.4 at month 6, after that person's death": (
        WIDE.fillna({"utility_6m": 0.4}).assign(t=DEATH),
        {"death_time": "t"},
    ),
    "Row 1, column 'cost_12m' holds 20 at month 12": (
        WIDE.fillna({"cost_12m": 20}).assign(t=DEATH),
        {"death_time": "t"},
    ),
    "nothing says when": (WIDE.assign(x=DIED * 1), {"died": "x"}),
    "nothing says who died": (WIDE.assign(os=12), {"followed_until": "os"}),
    "Write 1 for dead": (WIDE.assign(os=12, x=DIED + 1), {"followed_until": "os", "died": "x"}),
    "date of randomisation too": (WIDE.assign(dod=END), {"death_time": "dod"}),
    "Leave it empty for the living": (WIDE.assign(t=np.nan_to_num(DEATH)), {"death_time": "t"}),
    "the day or the month first": (
        WIDE.assign(dod=np.where(DIED, "01/04/2020", ""), entry="01/02/2020"),
        {"death_time": "dod", "randomisation_date": "entry"},
    ),
    "must not change between visits": (LONG.assign(weight=60 + LONG.month), {"covariates": "weight"}),
    "'dose' is the arm under another name": (WIDE.assign(dose=PERSON // 24 * (5 + PERSON % 3)), {"covariates": "dose"}),
    "give them as clusters": (WIDE.assign(site=PERSON // 4), {"categorical": "site"}),
    "'arm' is the arm": (WIDE, {"covariates": "arm"}),
    "'id' identifies people": (WIDE, {"covariates": "id"}),
    "'serial' identifies people": (WIDE.assign(serial=PERSON * 7 % PEOPLE), {"covariates": "serial"}),
    "'who' identifies people": (WIDE.assign(who=[f"N{p}" for p in PERSON]), {"covariates": "who"}),
    "999, which looks like a code": (WIDE.assign(age=np.where(PERSON, AGE, 999)), {"covariates": "age"}),
    "'old', which is not a number": (WIDE.assign(age=np.where(PERSON, AGE.astype(str), "old")), {"covariates": "age"}),
    "at least two clusters": (WIDE.assign(site=np.minimum(PERSON // 8, 3)), {"cluster": "site"}),
    "these hold more than one: '6'": (WIDE.assign(site=(PERSON + 1) // 4), {"cluster": "site"}),
    "which cluster this person is in": (WIDE.assign(site=np.where(PERSON, PERSON // 4, np.nan)), {"cluster": "site"}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    frame, options = REFUSED[cause]
    with pytest.raises(InputError) as refusal:
        read_trial(frame, **options)
    assert cause in str(refusal.value)
