"""The Export page: what `dropsense export` writes, as buttons, and any one figure or table."""

from dashboard.page import Page
from dashboard.pages.export.callbacks import register
from dashboard.pages.export.layout import layout

PAGE = Page("/export", "Export", layout, register)
