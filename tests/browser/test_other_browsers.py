import json
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import drivers
from tests.browser.tab import Tab
from tests.rig import wait_until

SMOKE = Path(__file__).with_name("smoke.js").read_text(encoding="utf-8")
ALL_WELL = {
    "errors": [],
    "underline": "underline dotted",
    "works": dict.fromkeys(("playInView", "paintsMarks", "savesPng", "closesDialog"), True),
}
AS_SAFARI_15 = """
for (const name of ['OffscreenCanvas', 'structuredClone', 'requestIdleCallback']) delete window[name];
const lists = [Array.prototype, String.prototype, Object.getPrototypeOf(Uint8Array.prototype)];
for (const name of ['at', 'findLast', 'findLastIndex', 'toSorted', 'toReversed', 'with']) {
  for (const each of lists) delete each[name];
}
for (const name of ['hasOwn', 'groupBy']) delete Object[name];
for (const name of ['showModal', 'close']) delete HTMLDialogElement.prototype[name];
const calls = [];
for (const name of ['pushState', 'replaceState']) {
  const unrationed = history[name];
  history[name] = (...request) => {
    calls.push(performance.now());
    const recent = calls.filter((ms) => ms > performance.now() - 30000);
    if (recent.length > 100) throw new DOMException('', 'SecurityError');
    unrationed.apply(history, request);
  };
}
"""


@pytest.mark.outside
@pytest.mark.release
@pytest.mark.parametrize(
    ("driver", "programs"),
    [(drivers.firefox, ("firefox-esr", "firefox")), (drivers.webkit, ("WebKitWebDriver",))],
    ids=["Firefox", "WebKitGTK"],
)
def test_a_short_visit(driver, programs, server, need, tmp_path):
    with driver(
        need(next(filter(None, map(shutil.which, programs)), None), programs[0]), tmp_path
    ) as browser:
        browser.visit(server.url)
        # As a script of the page, since a driver's own scripts have other globals.
        report = "(seen) => (document.body.dataset.seen = JSON.stringify(seen))"
        source = json.dumps(f"(\n{SMOKE}\n)().catch(String).then({report})")
        browser.run(f"document.head.appendChild(document.createElement('script')).text = {source}")
        assert (
            json.loads(wait_until(lambda: browser.run("return document.body.dataset.seen"), 240)) == ALL_WELL
        )


def test_without_what_safari_15_lacks(visit):
    tab = visit(prelude=AS_SAFARI_15)
    assert tab.evaluate(SMOKE) == ALL_WELL
    scripts = {url for url in tab.requests if ".js" in url}
    assert any("plotly.js" in url for url in scripts)
    too_new = re.compile(r"\(\?<[=!]|\bstatic ?\{")  # either stops a whole script
    assert [url for url in scripts if too_new.search(tab.request.get(url).text())] == []


def test_the_history_is_not_called_more_often_than_safari_allows(visit):
    tab = visit(prelude=AS_SAFARI_15)
    tab.evaluate(
        "for (let k = 150; k--;) document.querySelector(`[data-tool=${k % 2 ? 'lags' : 'map'}]`).click()"
    )
    tab.type_in("g", "2")
    tab.link_comes_to(tool="map", g="2")


def test_an_older_browser_is_told_so(browser, server):
    tab = Tab(browser.new_context().new_page())
    tab.add_init_script("window.Function = () => { throw new SyntaxError('Unexpected private name') }")
    tab.goto(server.url)
    expect(tab.get_by_text("too old for the laboratory. It needs Safari 15")).to_be_visible()
    expect(tab.locator("#play")).to_be_hidden()
    tab.context.close()
