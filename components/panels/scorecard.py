"""The page that scores the paper's claims: as measured for this release, or again on request."""

import json
from functools import partial
from typing import Any

import flask
from dash import html

from components.common.watch import Tool
from components.common.widgets import floor_select, progress_row, rich
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.web import Body, json_route
from hco_core.base.bundled import bundled
from hco_core.base.cache import cache_key
from hco_core.base.version import __version__
from hco_core.formats.links import LOCAL_ADDRESS
from hco_core.formats.numbers import number_text
from hco_core.formats.settings import Settings
from hco_core.paper.scorecard import (
    CLAIMS,
    FLOOR_SOURCE,
    Row,
    compute_scorecard,
    evidence_label,
    headings,
    tally,
)
from hco_core.paper.verdicts import RULE, Finding


def layout() -> list:
    note = (
        f"Each claim is measured at two floors of τ_h. {FLOOR_SOURCE} "
        "λ is the [Lyapunov exponent]. Currents are in µA/cm² and conductances in mS/cm². Lags are in the "
        "paper's unit, where a cycle is 2π. "
        "Terms: [Hopf], [fold], [antiphase], [locking], [hysteresis], [chaotic]."
    )
    table = html.Table([html.Thead(html.Tr(id="claim-headings")), html.Tbody(id="claims")])
    return [
        html.H2("The paper's claims, measured"),
        html.P(RULE),
        html.P(rich(note), className="help"),
        progress_row("scorecard", "Measure again", floor_select("scorecard-floor")),
        html.P(id="scorecard-source", role="status"),
        table,
    ]


def _job_spec(settings: Settings, config: Config) -> JobSpec:
    floor_ms = settings["tau_h_floor"]
    return JobSpec(cache_key("scorecard", floor_ms), partial(compute_scorecard, floor_ms=floor_ms))


def _table(rows: list[Row], floor_ms: float) -> Body:
    listed = [
        {"texts": claim[:3], "findings": [f._asdict() | {"label": evidence_label(f)} for f in findings]}
        for claim, *findings in rows
    ]
    return {"headings": headings(floor_ms), "rows": listed, "note": tally(rows, floor_ms)}


def _stored_finding(fields: dict[str, Any]) -> Finding:
    finding = Finding._make(fields[name] for name in Finding._fields)
    return finding._replace(link=finding.link.removeprefix(LOCAL_ADDRESS))


def add_routes(server: flask.Flask) -> None:
    @json_route(server, "scorecard")
    def stored(_: Body) -> Body:
        """The file is the output of `hco paper --json`. A test compares it with a fresh one."""
        document = json.loads((bundled("assets") / "scorecard.json").read_text(encoding="utf-8"))
        floor_ms = document["tau_h_floor_ms"]["reconciled"]
        rows = [
            Row(claim, _stored_finding(fields), _stored_finding(fields["as_printed"]))
            for claim, fields in zip(CLAIMS, document["claims"], strict=True)
        ]
        floors = [number_text(ms) for ms in (floor_ms, document["tau_h_floor_ms"]["as printed"])]
        return _table(rows, floor_ms) | {"floors": floors, "release": __version__}


TOOL = Tool(_job_spec, lambda rows, settings: _table(rows, settings["tau_h_floor"]))
