"""The Data page: open a file, check how it was read, see what is missing, and fit."""

from dashboard.pages.data.callbacks import register
from dashboard.pages.data.layout import layout
from dashboard.pages.page import Page

PAGE = Page("/data", "Data", layout, register, needs_fit=False)
