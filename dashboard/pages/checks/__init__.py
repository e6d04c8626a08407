"""The Model checks page: did the sampler converge, does the model fit, and would another fit better?"""

from dashboard.pages.checks.callbacks import register
from dashboard.pages.checks.layout import layout
from dashboard.pages.page import Page

PAGE = Page("/checks", "Model checks", layout, register)
