"""All the figures in one HTML file that needs no network, with their data as CSV beside it."""

import json
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from string import ascii_lowercase

from hco_core.export.output import write_whole
from hco_core.export.tables import csv_bytes
from hco_core.formats.files import scenario_json, sidecar_of
from hco_core.formats.links import LOCAL_ADDRESS, write_query
from hco_core.formats.settings import scenario_of
from hco_core.paper.figures import FIGURES
from hco_core.paper.panels import Panel, panel_settings
from hco_core.paper.scorecard import FLOOR_SOURCE, Row, evidence_label, floor_text, headings, tally
from hco_core.paper.verdicts import RULE, Finding
from hco_core.plots.style import subscripted
from hco_core.version import SOLVER_VERSION, __version__

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The half-center oscillator, recomputed</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }}
.plots {{ display: flex; }} .plots > div {{ flex: 1; min-width: 0; height: 26rem; }}
.plots > :first-child {{ flex: 2; }}
table {{ border-collapse: collapse; font-size: 14px; }}
th, td {{ border-top: 1px solid #ccc; padding: .4rem; text-align: left; vertical-align: top; }}
</style><script>{plotly}</script></head><body>
<h1>The half-center oscillator, recomputed</h1>
<p>The figures of Nagornov et al. (arXiv:1412.2058), computed by hco-lab {version} (solver {solver}) with a
floor of τ<sub>h</sub> of {floor}. {source}
Currents are in µA/cm² and conductances in mS/cm².</p>
{body}
<script>
for (const source of document.querySelectorAll("script[type='application/json']")) {{
  const config = {{responsive: true, displayModeBar: false}};
  Plotly.newPlot(source.parentElement, {{...JSON.parse(source.textContent), config}});
}}
</script></body></html>
"""


def plotly_script() -> Path:
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))


def _text(text: str) -> str:
    return subscripted(escape(text))


def _write_panel(folder: Path, name: str, panel: Panel) -> str:
    settings, links = panel_settings(panel.recipe), []
    for kind, table in panel.tables().items():
        path = folder / f"{name}-{kind}.csv"
        write_whole(path, csv_bytes(table))
        write_whole(sidecar_of(path), scenario_json(scenario_of(settings), settings).encode())
        links.append(f'<a href="{path.name}">{path.name}</a>')
    links.append(f'<a href="{LOCAL_ADDRESS}?{escape(write_query(settings))}">open in a local dashboard</a>')
    sources = (json.dumps(figure).replace("<", "\\u003c") for figure in panel.figures())
    plots = "".join(f'<div><script type="application/json">{source}</script></div>' for source in sources)
    heading = f"<h3>{_text(panel.recipe.title)}</h3><p>{_text(panel.summary)}</p>"
    return f'{heading}<div class="plots">{plots}</div><p>{" · ".join(links)}</p>'


def _finding(finding: Finding) -> str:
    link = f'<a href="{LOCAL_ADDRESS}{escape(finding.link)}">{evidence_label(finding)}</a>'
    return f"<b>{finding.verdict}</b>: {_text(finding.measured)} ({link})"


def _scorecard(rows: list[Row], floor_ms: float) -> str:
    lines = ["".join(f"<th>{_text(heading)}</th>" for heading in headings(floor_ms))]
    for row in rows:
        findings = map(_finding, (row.chosen, row.as_printed))
        lines.append("".join(f"<td>{cell}</td>" for cell in (*map(_text, row.claim[:3]), *findings)))
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<h2>Scorecard</h2><p>{RULE}</p><p>{tally(rows, floor_ms)}</p><table>{table}</table>"


def write_report(folder: Path, figures: dict[int, list[Panel]], rows: list[Row], floor_ms: float) -> Path:
    body = []
    for number, panels in figures.items():
        body.append(
            f"<h2>Fig. {number}. {_text(FIGURES[number].title)}</h2><p>{_text(FIGURES[number].caption)}</p>"
        )
        lettered = zip(ascii_lowercase, panels, strict=False)
        body += [_write_panel(folder, f"fig{number:02}{letter}", panel) for letter, panel in lettered]
    body.append(_scorecard(rows, floor_ms))
    script = plotly_script().read_text(encoding="utf-8")
    page = _PAGE.format(
        plotly=script,
        version=__version__,
        solver=SOLVER_VERSION,
        floor=floor_text(floor_ms),
        source=FLOOR_SOURCE,
        body="\n".join(body),
    )
    write_whole(folder / "index.html", page.encode())
    return folder / "index.html"
