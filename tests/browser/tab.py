"""A browser tab, with the things that a person does on it."""

from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from tests.rig import wait_until

PATIENCE_MS = 180_000  # only a test that fails waits this long
# A browser that saves data gets no views sent ahead.
SAVING_DATA = "Object.defineProperty(navigator, 'connection', { value: { saveData: true } })"
expect.set_options(timeout=PATIENCE_MS)


class Tab:
    def __init__(self, page):
        self.page, self.complaints, self.requests = page, [], []
        self.screen, self._inspector, self._first_size = None, None, page.viewport_size
        self.is_altered = False  # in a way that `cleaned` cannot undo
        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(path=Path(__file__).with_name("record.js"))
        page.on(
            "console",
            lambda message: message.type in ("error", "warning") and self.complaints.append(message.text),
        )
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))

    def __getattr__(self, name):
        self.is_altered |= name in ("add_init_script", "on", "route")
        return getattr(self.page, name)

    def cleaned(self, blank_url):
        """Leave the page, and forget all that its visit left behind, apart from the scripts in the cache."""
        self.goto(blank_url)
        self.set_viewport_size(self._first_size)
        if self.screen:
            self._inspect("Emulation.setTouchEmulationEnabled", enabled=False)
            self.screen = None
        self.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.context.clear_cookies()
        self.mouse.move(0, 0)
        self._inspect("Page.resetNavigationHistory")
        self.requests.clear()
        return self

    def _inspect(self, command, **arguments):
        self._inspector = self._inspector or self.context.new_cdp_session(self.page)
        self._inspector.send(command, arguments)

    def idle(self):
        idle = "body:not(.switching, :has(#editor[aria-busy=true])) #live[aria-busy=false]"
        self.wait_for_selector(idle, state="attached")

    @contextmanager
    def switching_model(self):
        """What is done inside must bring another model's page, without loading the document anew."""
        loaded_at = self.evaluate("document.getElementById('live').isOld = true, performance.timeOrigin")
        yield
        self.wait_for_function("!document.getElementById('live').isOld")
        assert self.evaluate("performance.timeOrigin") == loaded_at

    def become(self, screen, size, has_touch, is_presenting):
        """Change the window, the pointer and presenter mode, which costs far less than another visit."""
        self._inspect("Emulation.setTouchEmulationEnabled", enabled=has_touch)
        self.set_viewport_size({"width": size[0], "height": size[1]})
        self.evaluate(
            """([width, hasTouch, isPresenting]) => {
              const isCoarse = matchMedia("(pointer: coarse)").matches;
              if (innerWidth !== width || isCoarse !== hasTouch) throw Error("The screen has not changed");
              const button = document.getElementById("presenter");
              if (button.getAttribute("aria-pressed") !== String(isPresenting)) button.click();
              scrollTo(0, 0);
            }""",
            [size[0], has_touch, is_presenting],
        )
        self.screen = screen

    def tap_at(self, x, y):
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
            self._inspect("Input.dispatchTouchEvent", type=kind, touchPoints=points)

    def type_in(self, key, text):
        self.locator(f"#{key}-box").select_text()
        self.keyboard.type(text)
        self.keyboard.press("Enter")

    def says(self, text, where="#regime"):
        expect(self.locator(where)).to_contain_text(text)

    def has_said(self, text):
        self.wait_for_function("text => record.messages.some(message => message.includes(text))", arg=text)

    def sent(self, route):
        """The bodies of the page's requests to this route so far."""
        return self.evaluate(
            "route => record.fetched.filter(({path}) => path.endsWith(route)).map(({body}) => body)", route
        )

    def asked(self, route):
        """How often the page has asked this route so far."""
        return len(self.sent(route))

    def sent_through_dash(self, store):
        """What the page has put into this store so far: "live-request" or "ahead-request"."""
        inputs = (body["inputs"][0] for body in self.sent("/_dash-update-component"))
        return [each["value"] for each in inputs if each["id"] == store]

    def let_frames_pass(self, count):
        """Frames drive Play, so this gives it the same chance to move on every machine."""
        self.evaluate("async count => { while (count--) await new Promise(requestAnimationFrame) }", count)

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
        """Where these values are on the screen, once nothing is about to move them."""
        self.settled()
        self.locator(f"#{name}").scroll_into_view_if_needed()
        box = self.locator(f"#{name}").bounding_box()
        left, top = self.graph(
            name,
            f"[['xaxis', {x}], ['yaxis', {y}]].map(([a, v]) => (a = graph._fullLayout[a])"
            "._offset + a.c2p(v))",
        )
        return box["x"] + left, box["y"] + top

    def click_at(self, name, x, y):
        """Plotly takes a click for one on the point that it last found under the mouse."""
        self.mouse.move(0, 0)
        wait_until(lambda: not self.graph(name, "graph._hoverdata?.length"))

        def is_over_a_point():
            self.mouse.move(*self.spot(name, x, y))
            return self.graph(name, "graph._hoverdata?.length")

        wait_until(is_over_a_point)
        self.mouse.down()
        self.mouse.up()

    def drag(self, start, end, steps=5):
        self.mouse.move(*start)
        self.mouse.down()
        self.mouse.move(*end, steps=steps)
        self.mouse.up()

    def drag_slider(self, key, *shares):
        self.settled()
        box = self.locator(f"#{key}-slider").bounding_box()
        self.drag(
            *((box["x"] + share * box["width"], box["y"] + box["height"] / 2) for share in shares), steps=40
        )

    @property
    def link(self):
        return dict(parse_qsl(urlsplit(self.evaluate("location.href")).query))

    def link_comes_to(self, **expected):
        """The page rations its changes to the address, so they may come late. None is a key left out."""
        wait_until(lambda: {key: self.link.get(key) for key in expected} == expected)

    def open_tool(self, name):
        self.click(f"[data-tool={name}]")

    def settled(self):
        """Until all that comes late and takes room is there, and Plotly has caught up with it."""
        self.idle()
        for late in ("#bands-key span, #bands-key[hidden]", "#circuit > svg"):
            self.wait_for_selector(late, state="attached")
        expect(self.locator(".sketched, #reason.stale, .looking-further")).to_have_count(0)
        self.evaluate("afterLayout()")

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
