"""The Export page: what `dropsense export` writes, as buttons, and any one figure or table."""

from dashboard.pages.export.callbacks import register
from dashboard.pages.export.layout import layout
from dashboard.pages.page import Page

PAGE = Page("/export", "Export", layout, register)
