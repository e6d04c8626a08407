"""The Data page: open a file, check how it was read, see what is missing, and fit."""

from dashboard.page import Page
from dashboard.pages.data.callbacks import register
from dashboard.pages.data.layout import layout

PAGE = Page("/data", "Data", layout, register, needs_fit=False)
