from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser.tab import SAVING_DATA, Tab
from tests.rig import dashboard, launch_chromium

_TABS_KEPT = 3


@pytest.fixture(scope="package")
def browser(need):
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright, lean=True)
        except Error:
            chromium = None
        yield need(chromium, "Chromium")


@pytest.fixture(scope="package")
def server(browser, shared_cache):
    with dashboard(shared_cache) as process:
        yield process
        assert "Traceback" not in process.output()


@pytest.fixture(scope="package")
def spare_tabs():
    """By their settings. A tab that has compiled the page's scripts before loads it with half the work."""
    return {}


@pytest.fixture
def visit(browser, server, spare_tabs, request):
    """Opens a link. Afterwards the console must be clean, and nothing may have come from another host."""
    tabs, failures_before = {}, request.session.testsfailed

    def new_tab(prelude, own_clock, options):
        context = browser.new_context(**options)
        context.add_init_script(prelude)
        if own_clock:  # it runs as usual, and `tab.clock` can set it
            context.clock.install()
        return Tab(context.new_page())

    def open_tab(query="", url=server.url, size=(1366, 768), prelude="", own_clock=False, **options):
        if request.node.get_closest_marker("nothing_ahead"):
            prelude = f"{prelude};{SAVING_DATA}"
        options["viewport"] = dict(zip(("width", "height"), size, strict=True))
        settings = None if own_clock or url != server.url else repr((prelude, options))
        tab = spare_tabs.pop(settings, None) or new_tab(prelude, own_clock, options)
        tabs[tab] = settings
        tab.goto(url + query)
        tab.idle()
        return tab

    yield open_tab
    complaints = [complaint for tab in tabs for complaint in tab.complaints]
    hosts = {urlsplit(url).hostname for tab in tabs for url in tab.requests if url.startswith("http")}
    went_well = not complaints and request.session.testsfailed == failures_before
    for tab, settings in tabs.items():
        if went_well and settings and settings not in spare_tabs and not (tab.is_altered or tab.is_closed()):
            spare_tabs[settings] = tab.cleaned(f"{server.url}healthz")
        else:
            tab.context.close()
    while len(spare_tabs) > _TABS_KEPT:
        spare_tabs.pop(next(iter(spare_tabs))).context.close()
    assert complaints == []
    assert hosts <= {"127.0.0.1"}
