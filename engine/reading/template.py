"""A table for users to fill in, with a few simulated people that show the layout."""

import csv
import io
from typing import Literal

_MONTHS = (0, 6, 12)
_PEOPLE = (
    ("example-1", "Control", (0.62, 0.66, 0.69), (410, 385.5, 290)),
    ("example-2", "Control", (0.81, 0.73, None), (120, 640, None)),
    ("example-3", "Control", (0.26, None, 0.31), (2150, 1780, 1925)),
    ("example-4", "Intervention", (0.59, 0.76, 0.8), (530, 1240, 310)),
    ("example-5", "Intervention", (1, 1, 0.88), (0, 905, 75)),
    ("example-6", "Intervention", (0.36, None, None), (1460, None, None)),
)


def template_csv(layout: Literal["long", "wide"]) -> str:
    """CSV text that the reader takes with no options."""
    text = io.StringIO()
    writer = csv.writer(text)
    if layout == "long":
        writer.writerow(["id", "arm", "month", "utility", "cost"])
        for person, arm, utilities, costs in _PEOPLE:
            writer.writerows([person, arm, *visit] for visit in zip(_MONTHS, utilities, costs, strict=True))
    else:
        writer.writerow(["id", "arm", *(f"{name}_month_{month}" for name in ("utility", "cost") for month in _MONTHS)])
        writer.writerows([person, arm, *utilities, *costs] for person, arm, utilities, costs in _PEOPLE)
    return text.getvalue()
