"""The Scenarios page: the paper's scenarios, the comparators and the trial's pins, side by side."""

from dashboard.pages.page import Page
from dashboard.pages.scenarios.callbacks import register
from dashboard.pages.scenarios.layout import PATH, layout

PAGE = Page(PATH, "Scenarios", layout, register)
