"""A model from an .ode file: dropping it, its page, and its exports."""

from playwright.sync_api import expect

from tests.browser.screens import each_screen
from tests.rig import ROOT, dashboard, wait_until

CELL, CIRCUIT = ROOT / "examples/rebound-cell.ode", ROOT / "examples/two-relaxation-cells.ode"
HOSTILE = "</script><img src=x onerror=alert(1)><b>[burst]"


def drop(tab, name, text):
    files = tab.evaluate_handle(
        """([name, text]) => { const files = new DataTransfer();
        files.items.add(new File([text], name)); return files }""",
        [name, text],
    )
    for event in ("dragenter", "drop"):
        tab.dispatch_event("#traces", event, {"dataTransfer": files})


def choose(tab, path):
    tab.click("#files-open")
    with tab.switching_model():
        tab.set_input_files("#file-input", path)
    tab.idle()


def test_stated_units_leave_room_for_the_names_of_sliders(visit):
    tab = visit()
    with tab.switching_model():
        drop(tab, "with-units.ode", "# units: mV, ms, uA/cm2, mS/cm2\n" + CELL.read_text())
    expect(tab.locator("[data-slider=i1] .unit")).to_have_text("µA/cm²")
    cut_off = "labels => labels.filter(x => x.scrollWidth > x.clientWidth).map(x => x.textContent)"
    for screen in each_screen(tab):
        assert tab.locator(".slider:visible label").evaluate_all(cut_off) == [], screen


def test_a_dropped_cell_becomes_a_half_center_that_opens_on_a_fresh_server(visit, tmp_path):
    tab = visit()
    with tab.switching_model():
        drop(tab, CELL.name, CELL.read_text())
    tab.says("v as its voltage and iapp as its injected current", "#introduction")
    tab.says("Rest")
    expect(tab.locator(".slider:visible")).to_have_count(4)
    tab.open_tool("map")
    tab.click("#map-draw")
    tab.says("G has no effect on a lone neuron", "#map")
    expect(tab.locator("#map button")).to_have_text("Try Half-center")
    tab.click("[data-preset=half-center]")
    tab.says("Antiphase")
    tab.click("#more summary")
    tab.press("#phi-slider", "ArrowRight")
    tab.link_comes_to(neurons="2", phi="3.05")
    tab.idle()
    tab.click("#play")
    tab.wait_for_function("Number(document.querySelector('#clock').textContent.slice(4)) > 20")
    tab.click("#stop")
    tab.click("#files-open")
    saved, model = tab.download("[data-download='traces.csv']", tmp_path), tab.link["model"]

    with dashboard(tmp_path / "cache") as fresh:
        other = visit(f"?v=2&model={model}", fresh.url)
        other.has_said("lacks the model file rebound-cell.ode")
        choose(other, saved)
        other.has_said(f"Opened {saved.name}")
        other.says("Antiphase")
        other.link_comes_to(model=model, phi="3.05")
        other.close()


def test_a_file_of_two_cells_becomes_a_whole_circuit(visit):
    tab = visit()
    choose(tab, CIRCUIT)
    assert tab.link["model"].startswith("two-relaxation-cells:")
    with tab.switching_model():
        tab.click("#introduction [data-voltages]")
    tab.says("Antiphase")
    tab.click("#more summary")
    for meaningless in ("header [data-set='page=circuits']", "#neurons-select", "#bands-key", "#cycle"):
        expect(tab.locator(meaningless)).to_be_hidden()
    tab.select_option("#current-select", label="difference")
    tab.says("difference", "#voltage")
    tab.click("#introduction [data-roles-open]")
    tab.uncheck("#roles-voltages [value=x2]")
    tab.select_option("#roles-current", "eps")
    tab.click("#roles-apply")
    tab.has_said("eps cannot be the injected current")
    assert ":x1,x2:" in tab.link["model"]


def test_a_refusal_names_the_place_and_loses_nothing(visit):
    tab = visit("?v=2&g=1.25")
    drop(tab, "mistaken.ode", "par a=1\nx' = -a*y\n")
    tab.has_said("mistaken.ode was not opened. Line 2, column 9")
    assert tab.link["g"] == "1.25"


def test_a_files_words_stay_text_and_its_numbers_may_be_of_any_size(visit):
    title = HOSTILE.replace(" ", "/")
    text = f"# {HOSTILE}\npar k=4.5e-6, n=30000\nset {title} {{n=1}}\nx' = k*n - x\n@ total=0.5\n"
    tab = visit()
    with tab.switching_model():
        drop(tab, "<i>odd.ode", text)
    tab.idle()
    tab.click("#more summary")
    for key, moved in (("k", 4.55e-6), ("n", 30500)):
        tab.press(f"#{key}-slider", "ArrowRight")
        wait_until(lambda key=key, moved=moved: float(tab.link.get(key, 0)) == moved)
    tab.click("#pulse-add")
    wait_until(lambda: tab.link.get("pulses", "").startswith("1:0.1:"))
    tab.click("header [data-set='page=model']")
    tab.says(HOSTILE, "#model-text")
    expect(tab.locator("img[src=x], #frame i")).to_have_count(0)
    expect(tab.locator("#messages [role=alert]")).to_have_count(0)
