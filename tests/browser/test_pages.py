import re

import pytest
from playwright.sync_api import expect

from hco_core.base.version import __version__
from hco_core.paper.figures import FIGURES
from hco_core.paper.scorecard import CLAIMS
from tests.browser.tab import Tab

pytestmark = pytest.mark.nothing_ahead


def test_every_figure_is_drawn_and_opens_in_the_explorer(visit, paper):
    tab = visit("?page=paper")
    expect(tab.get_by_role("link", name="Mixed mode synchronization")).to_have_attribute(
        "href", "https://arxiv.org/abs/1412.2058"
    )
    for number, recipe in FIGURES.items():
        tab.click(f"[data-set='figure={number}']")
        expect(tab.locator(".panel:visible")).to_have_count(len(recipe.panels))
        tab.finished("paper")
        for place in range(len(recipe.panels)):
            assert tab.graph(f"panel-{place}-0", "graph.data.some(trace => trace.x.length > 10)")
        drawn = tab.graph("panel-0-0", "Array.from(graph.data[0].y)")
        tab.says("What to notice", f"[data-when='figure={number}']")
        tab.locator(".panel a").first.click()
        expect(tab.locator("#explorer")).to_be_visible()
        tab.idle()
        tab.finished("diagram")
        shown = tab.graph("diagram" if "diagram" in tab.link else "voltage", "Array.from(graph.data[0].y)")
        # A live trace is rounded to four digits on its way.
        assert shown == (drawn if "diagram" in tab.link else pytest.approx(drawn, rel=1e-4))
        tab.go_back()


def test_the_scorecard_is_measured_again_on_request(visit, paper):
    tab = visit("?page=scorecard")
    tab.click("#scorecard-draw")
    expect(tab.locator("#scorecard-source")).to_have_text("Measured on this server.", timeout=400_000)
    verdicts = [each["verdict"] for claim in paper["claims"] for each in (claim, claim["as_printed"])]
    assert tab.locator(".verdict").all_inner_texts() == verdicts


def test_the_scorecard_opens_on_the_releases_results_with_links_to_their_runs(visit):
    tab = visit("?page=scorecard")
    expect(tab.locator("#claims tr")).to_have_count(len(CLAIMS))
    tab.says(f"for release {__version__}", "#scorecard-source")
    assert [body for body in tab.sent("/watch") if body["tool"] == "scorecard"] == []
    tab.locator("#claims tr", has_text="4:3 plateau").get_by_role("link").first.click()
    tab.says("4:3 locked")
    tab.go_back()
    tab.locator("#claims tr", has_text="Upper Hopf").get_by_role("link").last.click()
    tab.says("Hopf 0.440", "#diagram")
    expect(tab.locator("#diagram")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("figure", "names"),
    [
        (1, ["rebounds with", "fires no rebound spike", "^Rest.*rebounds with"]),
        (
            5,
            [
                "^Unlocked.*zero",
                "^4:3 locked.*zero",
                "^Antiphase bursting.*chaotic.*keep step",
                "^Antiphase bursting.*zero",
            ],
        ),
        (12, ["^One-sided", "^2:1 locked.*zero", "^Antiphase bursting.*chaotic"]),
    ],
)
def test_a_figure_shows_the_papers_rhythms_at_the_papers_values(visit, figure, names):
    tab = visit(f"?page=paper&figure={figure}")
    tab.finished("paper")
    summaries = tab.locator(".panel:visible .summary")
    expect(summaries).to_have_text(list(map(re.compile, names)))
    assert "settled" not in " ".join(summaries.all_inner_texts())


def test_the_report_draws_without_a_network(browser, paper):
    tab = Tab(browser.new_context(offline=True).new_page())
    tab.goto((paper["folder"] / "index.html").as_uri())
    expect(tab.locator(".js-plotly-plot")).to_have_count(tab.locator(".plots > div").count())
    assert (len(tab.requests), tab.complaints) == (1, [])
    tab.context.close()


def test_the_model_is_typeset(visit):
    tab = visit("?page=model")
    expect(tab.locator("#model math mfrac").first).to_be_visible()
    tab.says("the authors have not confirmed it", "#model")
    assert tab.graph("gates-0", "graph.data.length") == 5


def test_presenter_mode_and_terms(visit):
    tab = visit()
    sizes = "[graph.layout.font.size, graph.data[0].line.width]"
    tab.settled()
    before = tab.graph("voltage", sizes)
    tab.click("#presenter")
    tab.settled()
    assert all(after >= 1.5 * size for size, after in zip(before, tab.graph("voltage", sizes), strict=True))
    expect(tab.locator("#voltage")).to_be_in_viewport(ratio=1)
    tab.locator(".term", has_text="Duty cycle").focus()
    tab.says("share of a cycle", "#tip")
