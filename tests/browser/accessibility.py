"""The automatic part of an accessibility audit."""

from axe_playwright_python.sync_playwright import Axe


def violations(page):
    """What axe-core finds wrong with the page as it stands, each with the first element at fault."""
    return [(found["id"], found["nodes"][0]["html"][:200]) for found in Axe().run(page).response["violations"]]
