"""The Model checks page: did the sampler converge, does the model fit, and would another fit better?"""

from dashboard.page import Page
from dashboard.pages.checks.callbacks import register
from dashboard.pages.checks.layout import layout

PAGE = Page("/checks", "Model checks", layout, register)
