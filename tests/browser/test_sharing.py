import csv
import shutil
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
import segno
from playwright.sync_api import expect

from hco_core import Scenario, from_link, load_scenario, simulate
from tests.rig import ROOT, dashboard, free_port, running, wait_for_port

QUERY = "?v=2&i1=0.2&i2=0&g=0.0445&pulses=1:500:100:-2;2:0:1:1&points=4&size=2"
SCENARIO = Scenario(i1=0.2, i2=0, g=0.0445, pulses=[(1, 500, 100, -2), (2, 0, 1, 1)])


def test_the_copied_link_and_the_qr_code(visit):
    tab = visit(QUERY, permissions=["clipboard-read", "clipboard-write"])
    tab.click("#copy-link")
    tab.says("Link copied", "#link-outcome")
    link = tab.evaluate("navigator.clipboard.readText()")
    assert from_link(link) == SCENARIO
    assert "?v=2&tau_h_floor=62.7&" in link
    tab.click("#qr-open")
    assert tab.get_attribute("#qr img", "src") == segno.make(link, error="l", micro=False).svg_data_uri(
        scale=8, light="white"
    )


def test_a_mangled_link_loads_the_rest(visit):
    tab = visit("?I1=0,2&amp;i2=%E2%88%920.1&amp;g=<img src=x>&utm_source=chat&gca=2).")
    tab.says("not '<img src=x>'", "#messages")
    tab.says("did you mean g_ca", "#messages")
    assert [tab.input_value(f"#{key}-box") for key in ("i1", "i2", "g")] == ["0.2", "-0.1", "1.5"]


def test_every_download_can_be_opened_again(visit, tmp_path):
    tab = visit(QUERY)
    files = [
        tab.save_picture(name, kind, tmp_path) for name in ("voltage", "lissajous") for kind in ("svg", "png")
    ]
    for tool, table in (("diagram", "isis"), ("map", "points")):
        tab.open_tool(tool)
        tab.click(f"#{tool}-draw")
        tab.says("4 of 4", f"#{tool}-status")
        files.append(tab.save_picture(tool, "png", tmp_path))
        tab.click(f"[data-save={tool}]")
        files += [
            tab.download(f"[data-download='{tool}.{table}.{kind}']", tmp_path) for kind in ("csv", "npz")
        ]
        tab.click("#export [data-close]")
    tab.click("#files-open")
    names = (
        "view.html",
        "scenario.json",
        "scenario.ode",
        "scenario.py",
        "traces.csv",
        "traces.npz",
        "even.npz",
        "spikes.csv",
        "spikes.npz",
    )
    files += [tab.download(f"[data-download='{name}']", tmp_path) for name in names]
    assert {path.name: load_scenario(path) for path in files} == dict.fromkeys(
        (path.name for path in files), SCENARIO
    )

    def saved(pattern):
        (path,) = tmp_path.glob(f"hco-{pattern}")
        return path

    assert saved("traces*.svg").name == "hco-traces_g=0.0445_g_ca=1.75_i1=0.2_i2=0_two-columns.svg"
    assert len(ElementTree.parse(saved("traces*.svg")).findall(".//*[@class='js-line']")) >= 6
    rows = list(csv.DictReader(saved("spikes*.csv").read_text().splitlines()))
    assert [float(row["t_ms"]) for row in rows] == pytest.approx(np.concatenate(simulate(SCENARIO).spikes))
    with np.load(saved("even*.npz")) as even:
        assert np.array_equal(even["v1_mV"], simulate(SCENARIO).resample(0.05).v[0])
    picture = visit()
    picture.goto(saved("traces*.png").as_uri())
    assert picture.evaluate("document.images[0].naturalWidth") > 1000

    for name in ("scenario*.json", "traces*.npz", "view*.html", "diagram*.png"):
        other = visit()
        other.set_input_files("#file-input", saved(name))
        other.has_said("Opened")
        assert from_link(other.evaluate("location.href")) == SCENARIO
    other.says("4 of 4", "#diagram-status")


def test_a_bad_file_changes_nothing(visit, tmp_path):
    tab = visit("?g=2")
    (tmp_path / "<b>.json").write_text('{"i1": 1, "g": 99}')
    tab.set_input_files("#file-input", tmp_path / "<b>.json")
    tab.says("<b>.json was not opened. g must be", "#messages")
    (tmp_path / "run 1&2.csv").write_text("neuron,t_ms\n1,5\n")
    tab.set_input_files("#file-input", tmp_path / "run 1&2.csv")
    tab.says("its scenario is in run 1&2.csv.json", "#messages")
    assert tab.link == {"g": "2"}


def test_a_sorted_table_opens_and_exports_say_what_is_wrong(visit, tmp_path):
    tab = visit("?v=2&duration=500&pulses=" + "1:0:20:-50;" * 4)
    tab.click("#files-open")
    tab.download("[data-download='scenario.ode']", tmp_path)
    tab.says("where XPPAUT may overflow", "#messages")
    tab.click("#files-open")
    heading, *rows = tab.download("[data-download='even.csv']", tmp_path).read_text().splitlines()
    tab.fill("#even-step", "0,0001")
    tab.click("[data-download='even.csv']")
    tab.says("make it at least 0.002 ms", "#messages")
    tab.type_in("g", "3")
    (tmp_path / "sorted.csv").write_text("\n".join([heading, *reversed(rows)]))
    tab.set_input_files("#file-input", tmp_path / "sorted.csv")
    tab.has_said("Opened")
    assert (len(rows), tab.input_value("#g-box")) == (10_001, "1.5")


def test_an_open_page_outlives_a_restart_of_the_server(visit, tmp_path):
    with dashboard(tmp_path) as first:
        tab = visit("?tool=diagram&points=200", url=first.url)
        tab.click("#diagram-draw")
        tab.graph("diagram", "true")
    tab.type_in("g", "0.5")
    tab.says("not answering", "#messages")
    tab.focus("#i1-slider")
    tab.keyboard.press("ArrowRight")
    with dashboard(tmp_path, first.port):
        tab.says("Silent")
        tab.finished("diagram")
        tab.says("200 of 200", "#diagram-status")
        expect(tab.locator("#messages")).to_be_empty()
        assert (tab.link["g"], tab.link["i1"]) == ("0.5", "2.1")
        tab.close()
    tab.complaints.clear()  # the browser logs each request that found no server


@pytest.mark.parametrize("fault", ["corrupt", "not a folder"])
def test_a_broken_cache_only_makes_it_slower(visit, tmp_path, fault):
    if fault == "corrupt":
        (tmp_path / "results").mkdir()
        (tmp_path / "results/cache.db").write_bytes(b"damage" * 1000)
    else:
        (tmp_path / "results").touch()
    with dashboard(tmp_path) as server:
        tab = visit("?g=2&diagram=v%3D1%26points%3D5", url=server.url)
        tab.says("Antiphase bursting")
        tab.says("5 of 5", "#diagram-status")
        if fault != "corrupt":  # a damaged one is rebuilt
            tab.says("cache is not in use", "#messages")
        tab.close()


@pytest.mark.outside
def test_under_a_path_prefix_behind_nginx(visit, need, tmp_path):
    nginx, port = need(shutil.which("nginx"), "nginx"), free_port()
    with dashboard(tmp_path / "cache", prefix="/lab/", proxies=1) as server:
        location = (ROOT / "docs/nginx.conf").read_text().replace("8050", str(server.port))
        places = "".join(
            f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}\n"
            f"http {{ access_log off; {places}\n"
            f"server {{ listen 127.0.0.1:{port}; location / {{ return 404; }}\n{location} }} }}"
        )
        with running([nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"]) as proxy:
            wait_for_port(proxy, port, "/lab/healthz")
            tab = visit("?tool=diagram&points=5", url=f"http://127.0.0.1:{port}/lab/")
            tab.type_in("g", "0.5")
            tab.says("Silent")
            tab.click("#diagram-draw")
            tab.says("5 of 5", "#diagram-status")
            tab.click("#lesson-link")
            tab.says("Why animals", "#lesson h2")
            tab.click("[data-set='page=model']")
            expect(tab.locator("#model math mfrac").first).to_be_visible()
            assert "/lab/?v=2" in tab.evaluate("location.href")
            tab.close()
