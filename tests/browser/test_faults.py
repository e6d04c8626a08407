"""When the browser or the server fails, old numbers must not pass for the answer."""

import pytest
from playwright.sync_api import expect

from tests.browser.live import enter, number_box, settle, slider

# WebKit refuses more than 100 in ten seconds. Here the test says when the allowance runs out and comes back.
RATIONED_HISTORY = """for (const name of ["pushState", "replaceState"]) {
  const plain = history[name].bind(history);
  history[name] = (...given) => {
    if (window.refusing) throw new DOMException("Attempt to use history more than 100 times", "SecurityError");
    plain(...given);
  };
}"""


@pytest.fixture
def explore(page, server):
    page.add_init_script(RATIONED_HISTORY)
    page.goto(server.link())
    settle(page)
    return page


def test_explore_carries_on_while_safari_refuses_to_change_the_address(explore):
    explore.evaluate("window.refusing = true")
    for wtp in ("25,250", "25,500"):
        slider(explore, "wtp").press("ArrowRight")
        expect(explore.locator("h1")).to_contain_text(f"At £{wtp} per QALY")
    explore.get_by_label("Figure in panel 2").select_option("evpi")
    expect(explore.locator("[data-drawn=evpi]")).to_be_visible()
    settle(explore)
    explore.evaluate("window.refusing = false")
    explore.wait_for_function("location.search.includes('wtp=25500') && location.hash.includes('evpi')")

    explore.evaluate("window.refusing = true")
    enter(explore, "wtp", 31_000)
    explore.get_by_role("link", name="Present", exact=True).click()
    expect(explore.locator(".present h1")).to_contain_text("At £31,000 per QALY")


def test_a_fault_in_drawing_is_shown_and_the_next_change_recovers(explore, tolerated):
    tolerated.append("planted")
    explore.evaluate("window.legend = dropsense.showLegend; dropsense.showLegend = () => { throw Error('planted') }; 0")
    enter(explore, "wtp", 31_000)
    expect(explore.locator("#notices")).to_contain_text("out of date")
    expect(explore.locator(".verdict")).to_have_css("opacity", "0.45")
    explore.evaluate("dropsense.showLegend = legend; 0")
    enter(explore, "wtp", 32_000)
    expect(explore.locator("h1")).to_contain_text("At £32,000 per QALY")
    expect(explore.locator(".verdict")).to_have_css("opacity", "1")
    expect(explore.locator("#notices")).to_be_empty()


def test_numbers_that_the_server_failed_to_renew_are_faded(explore):
    explore.route("**/_live/update", lambda route: route.fulfill(json={"error": "Something went wrong."}))
    enter(explore, "wtp", 31_000)
    expect(number_box(explore, "wtp")).to_have_value("25000")
    expect(explore.locator(".verdict")).to_have_css("opacity", "0.45")
