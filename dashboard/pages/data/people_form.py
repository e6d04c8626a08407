"""The reading form's fields for covariates, clusters, deaths and reasons for leaving."""

from dashboard.components.form import Choices, Field
from dashboard.pages.data.draft import Draft
from dashboard.text.numbers import listed
from engine.reading.mapping import TrialMapping

_UNITS = [(unit, unit.capitalize()) for unit in ("months", "years", "weeks", "days")]


def design_fields(draft: Draft, mapping: TrialMapping, columns: Choices) -> list[Field]:
    given, likely = mapping.options.covariates, draft.likely_covariates
    offers = [(f"Add {listed(likely)}", "covariates", (*given, *likely))] if likely else []
    about = "Known at baseline. They inform the missing values; adjusting for them is a later choice."
    fields = [Field("covariates", "Covariates", "list", (), columns, "Add…", about, offers=offers)]
    if given or mapping.options.categorical or "categorical" in draft.answers:
        chosen = [(name, name) for name in dict.fromkeys((*given, *mapping.options.categorical))]
        fields.append(Field("categorical", "Coded categories", "list", (), chosen, "Add…", "Numbers that are codes."))
    return [*fields, Field("cluster", "Cluster", "select", "", columns, "None", "If groups were randomised.")]


def leaving_fields(mapping: TrialMapping, columns: Choices) -> list[Field]:
    indicators = "One for each follow-up, or one beside a time." if mapping.layout == "wide" else "1 or yes for dead."

    def column(name: str, label: str, help: str = "") -> Field:
        return Field(name, label, "select", "", columns, "None", help)

    return [
        Field("died", "Died", "list", mapping.died, columns, "Add…", indicators),
        column("death_time", "Time of death", "Empty for the living."),
        column("followed_until", "Followed until", "Death, or the end of follow-up."),
        Field("time_unit", "Unit of those times", "select", "", _UNITS, "Automatic"),
        column("randomisation_date", "Date of randomisation", "If those times are dates."),
        column("reason", "Reason for leaving"),
    ]
