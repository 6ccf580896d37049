"""Inside a course page on another site."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.browser.screens import FAULTS
from tests.browser.tab import Tab
from tests.rig import Visitor, dashboard, wait_until


@pytest.fixture
def course(browser, tmp_path):
    """Opens this HTML as a new student. To a browser, localhost and 127.0.0.1 are two sites."""
    site = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=site.serve_forever, daemon=True).start()
    tabs = []

    def attend(html, width=820):
        (tmp_path / "index.html").write_text(
            f'<!doctype html><link rel="icon" href="data:,">{html}', encoding="utf-8"
        )
        tabs.append(tab := Tab(browser.new_context(viewport={"width": width, "height": 800}).new_page()))
        tab.goto(f"http://localhost:{site.server_port}/")
        frame = tab.wait_for_selector("iframe").content_frame()
        frame.wait_for_selector("#live[aria-busy=false]")
        return tab, frame

    yield attend
    for tab in tabs:
        tab.context.close()
    site.shutdown()
    site.server_close()
    assert [tab.complaints for tab in tabs if tab.complaints] == []


@pytest.mark.parametrize("width", [390, 820])
def test_the_copied_snippet_shows_a_compact_view(visit, course, width):
    teacher = visit("?page=lesson&step=3", permissions=["clipboard-read", "clipboard-write"])
    teacher.click("#copy-link")
    teacher.click("#copy-embed")
    teacher.says("Embed code copied", "#link-outcome")
    tab, frame = course(teacher.evaluate("navigator.clipboard.readText()"), width)
    entries = tab.evaluate("history.length")
    expect(frame.locator("#lesson h2")).to_contain_text("3. ")
    frame.click("#lesson-next")
    expect(frame.locator("#regime")).to_contain_text("Silent")
    expect(frame.locator("#reason")).to_contain_text("Alone")
    expect(frame.locator("header")).to_be_hidden()
    wait_until(lambda: frame.evaluate(FAULTS, ["#g-slider", "#play", "#voltage", "#lesson-next"]) == [])
    frame.locator("#full-view").scroll_into_view_if_needed()
    assert frame.evaluate(FAULTS, ["#full-view"]) == []
    assert ("embed=1" in frame.evaluate("location.search"), tab.evaluate("history.length")) == (True, entries)
    outside = frame.get_attribute("#full-view", "href")
    assert ("step=4" in outside, "embed" in outside) == (True, False)


def test_students_at_one_address_and_without_cookies_are_not_one_visitor(course, tmp_path):
    with dashboard(tmp_path / "cache", max_jobs=2, workers=1) as server:  # so that no map can end
        tabs = []
        for number in range(3):
            endless = f"v%3D2%26size%3D128%26i1%3D2.{number}"
            tab, frame = course(
                f'<iframe src="{server.url}?embed=1&map={endless}" width="800" height="600"></iframe>'
            )
            expect(frame.locator("#map.drawn")).to_be_in_viewport(ratio=0.9)
            assert tab.context.cookies() == []
            tabs.append(tab)
        wait_until(lambda: Visitor(server.port).health()["jobs"] >= 3)
        for tab in tabs:
            tab.close()
