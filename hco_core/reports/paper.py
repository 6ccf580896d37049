"""All the figures in one HTML file that needs no network, with their data as CSV beside it."""

from html import escape
from pathlib import Path
from string import ascii_lowercase

from hco_core.base.version import SOLVER_VERSION, __version__
from hco_core.export.offline import page_html, plots_html, text_html, values_html
from hco_core.export.output import write_whole
from hco_core.export.tables import csv_bytes
from hco_core.formats.files import scenario_json, sidecar_of
from hco_core.formats.links import LOCAL_ADDRESS, write_query
from hco_core.formats.settings import scenario_of
from hco_core.model.builtin.nagornov.parameters import FLOOR_MS
from hco_core.paper.figures import FIGURES, NOTICES_HOLD, PAPER
from hco_core.paper.panels import Panel, panel_settings
from hco_core.paper.scorecard import FLOOR_SOURCE, Row, evidence_label, floor_text, headings, tally
from hco_core.paper.verdicts import RULE, Finding


def caption_html(number: int, floor_ms: float) -> str:
    recipe, caution = FIGURES[number], "" if floor_ms == FLOOR_MS else NOTICES_HOLD
    notice = f"<p><b>What to notice.</b> {text_html(f'{recipe.notice} {caution}')}</p>"
    return f"<h2>Fig. {number}. {text_html(recipe.title)}</h2>{notice}<p>{text_html(recipe.caption)}</p>"


def panel_html(panel: Panel) -> str:
    heading = f"<h3>{text_html(panel.recipe.title)}</h3><p>{text_html(panel.summary)}</p>"
    figures = panel.figures()
    return heading + plots_html(figures) + values_html(figures[0])


def _write_panel(folder: Path, name: str, panel: Panel) -> str:
    settings, links = panel_settings(panel.recipe), []
    for kind, table in panel.tables().items():
        path = folder / f"{name}-{kind}.csv"
        write_whole(path, csv_bytes(table))
        write_whole(sidecar_of(path), scenario_json(scenario_of(settings), settings).encode())
        links.append(f'<a href="{path.name}">{path.name}</a>')
    links.append(f'<a href="{LOCAL_ADDRESS}?{escape(write_query(settings))}">open in a local dashboard</a>')
    return f"{panel_html(panel)}<p>{' · '.join(links)}</p>"


def _finding(finding: Finding) -> str:
    link = f'<a href="{LOCAL_ADDRESS}{escape(finding.link)}">{evidence_label(finding)}</a>'
    return f"<b>{finding.verdict}</b>: {text_html(finding.measured)} ({link})"


def _scorecard(rows: list[Row], floor_ms: float) -> str:
    lines = ["".join(f"<th>{text_html(heading)}</th>" for heading in headings(floor_ms))]
    for row in rows:
        findings = map(_finding, (row.chosen, row.as_printed))
        lines.append("".join(f"<td>{cell}</td>" for cell in (*map(text_html, row.claim[:3]), *findings)))
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<h2>Scorecard</h2><p>{RULE}</p><p>{tally(rows, floor_ms)}</p><table>{table}</table>"


def write_report(folder: Path, figures: dict[int, list[Panel]], rows: list[Row], floor_ms: float) -> Path:
    body = [
        f'<p>The figures of {PAPER.authors}, <a href="{PAPER.address}">{PAPER.title}</a> ({PAPER.number}), '
        f"computed by hco-lab {__version__} (solver {SOLVER_VERSION}) with a floor of τ<sub>h</sub> of "
        f"{floor_text(floor_ms)}. {FLOOR_SOURCE} Currents are in µA/cm² and conductances in mS/cm².</p>"
    ]
    for number, panels in figures.items():
        body.append(caption_html(number, floor_ms))
        lettered = zip(ascii_lowercase, panels, strict=False)
        body += [_write_panel(folder, f"fig{number:02}{letter}", panel) for letter, panel in lettered]
    body.append(_scorecard(rows, floor_ms))
    write_whole(folder / "index.html", page_html("The half-center oscillator, recomputed", body))
    return folder / "index.html"
