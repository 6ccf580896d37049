from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.rig import dashboard, launch_chromium

expect.set_options(timeout=60_000)
# Messages and lights pass, and a busy machine can miss them. So the page keeps a record.
KEEP_A_RECORD = """
window.record = { messages: [], lit: [], fetched: [] };
new MutationObserver((changes) => {
  for (const { target, addedNodes } of changes) {
    if (target.id === "messages") record.messages.push(...[...addedNodes].map((node) => node.textContent));
    if (target.classList?.contains("lit")) record.lit.push(target.getAttribute("class"));
  }
}).observe(document, { subtree: true, childList: true, attributeFilter: ["class"] });
window.pixelsOf = (sheet, ...area) => {
  const copy = Object.assign(document.createElement("canvas"), { width: sheet.width, height: sheet.height });
  copy.getContext("2d").drawImage(sheet, 0, 0);  // a browser warns if one canvas is read often
  return copy.getContext("2d").getImageData(...area).data;
};
const unrecorded = window.fetch;
window.fetch = (...request) => (record.fetched.push(String(request[0])), unrecorded(...request));
"""


class Tab:
    """A page, with the things a person does on it."""

    def __init__(self, page):
        self.page, self.complaints, self.requests = page, [], []
        page.set_default_timeout(60_000)
        page.add_init_script(KEEP_A_RECORD)
        page.on(
            "console",
            lambda message: message.type in ("error", "warning") and self.complaints.append(message.text),
        )
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))

    def __getattr__(self, name):
        return getattr(self.page, name)

    def idle(self):
        self.wait_for_selector("#live[aria-busy=false]", state="attached")

    def type_in(self, key, text):
        self.locator(f"#{key}-box").select_text()
        self.keyboard.type(text)
        self.keyboard.press("Enter")

    def says(self, text, where="#regime"):
        expect(self.locator(where)).to_contain_text(text)

    def has_said(self, text):
        self.wait_for_function("text => record.messages.some(message => message.includes(text))", arg=text)

    def asked(self, route):
        """How often the page has asked this route so far."""
        return self.evaluate("route => record.fetched.filter(url => url.endsWith(route)).length", route)

    def finished(self, tool):
        expect(self.locator(f"#{tool}-progress")).to_be_hidden(timeout=400_000)

    def graph(self, name, expression):
        self.wait_for_selector(f"#{name}.drawn .js-plotly-plot .main-svg", state="attached")
        return self.evaluate(
            f"() => {{ const graph = document.querySelector('#{name} .js-plotly-plot'); "
            f"return {expression} }}"
        )

    def voltages(self):
        return self.graph("voltage", "Array.from(graph.data.find(trace => trace.name === 'Neuron 1').y)")

    def spot(self, name, x, y):
        """Where these values are on the screen."""
        self.locator(f"#{name}").scroll_into_view_if_needed()
        box = self.locator(f"#{name}").bounding_box()
        left, top = self.graph(
            name,
            f"[['xaxis', {x}], ['yaxis', {y}]].map(([a, v]) => (a = graph._fullLayout[a])"
            "._offset + a.c2p(v))",
        )
        return box["x"] + left, box["y"] + top

    def click_at(self, name, x, y):
        self.mouse.move(*self.spot(name, x, y))
        self.wait_for_timeout(200)
        self.mouse.down()
        self.mouse.up()

    def drag(self, start, end, steps=5):
        self.mouse.move(*start)
        self.mouse.down()
        self.mouse.move(*end, steps=steps)
        self.mouse.up()

    def drag_slider(self, key, *shares):
        box = self.locator(f"#{key}-slider").bounding_box()
        self.drag(
            *((box["x"] + share * box["width"], box["y"] + box["height"] / 2) for share in shares), steps=40
        )

    @property
    def link(self):
        return dict(parse_qsl(urlsplit(self.evaluate("location.href")).query))

    def open_tool(self, name):
        self.click(f"[data-tool={name}]")

    def settled(self):
        """Until the sentence is whole, and Plotly has caught up with every sketch."""
        self.idle()
        expect(self.locator(".sketched, #reason.stale")).to_have_count(0)
        self.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def save_picture(self, plot, kind, folder, size="two-columns"):
        self.locator(f"[data-save~={plot}]").click()
        self.select_option("#export-size", size)
        path = self.download(f"[data-image={kind}]", folder)
        self.click("#export [data-close]")
        return path

    def download(self, selector, folder):
        with self.expect_download() as started:
            self.click(selector)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path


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


@pytest.fixture
def visit(browser, server):
    """Opens a link. Afterwards the console must be clean, and nothing may have come from another host."""
    tabs = []

    def open_tab(query="", url=server.url, size=(1366, 768), prelude="", **options):
        context = browser.new_context(viewport=dict(zip(("width", "height"), size, strict=True)), **options)
        context.add_init_script(prelude)
        tabs.append(tab := Tab(context.new_page()))
        tab.goto(url + query)
        tab.idle()
        return tab

    yield open_tab
    for tab in tabs:
        tab.context.close()
    for tab in tabs:
        assert tab.complaints == []
        assert {urlsplit(url).hostname for url in tab.requests if url.startswith("http")} <= {"127.0.0.1"}
