"""Puts the panels and the hosting together."""

import gc
import json
import mimetypes
import threading
from functools import cache
from typing import Any
from urllib.parse import quote

import dash
import flask

from components import page
from components.common import rounding, watch
from components.hosting.config import read_config
from components.hosting.delivery import files_version
from components.hosting.manager import ThreadManager
from components.hosting.models import Listed
from components.hosting.open_files import claim_connections
from components.hosting.service import Service
from components.hosting.trust import may_bring_models
from components.hosting.web import is_reserved, json_route, part, prepare_server
from components.panels import (
    animals,
    circuit_editing,
    circuits,
    controls,
    diagram,
    forcing,
    lesson,
    lesson_warming,
    live,
    live_answers,
    maps,
    model,
    opening,
    paper,
    play,
    population,
    recording,
    rhythms,
    scorecard,
    share,
    why,
)
from hco_core.analysis.nullclines import has_a_phase_plane
from hco_core.base.bundled import bundled
from hco_core.formats.fields import (
    DIAGRAM_KEYS,
    MAP_KEYS,
    NESTED_LINK_KEYS,
    OVER_SEEDS,
    POPULATION_KEYS,
    RESPONSE_KEYS,
    SEARCH_KEYS,
    scenario_keys,
)
from hco_core.formats.settings import model_in, settings_text, usual_settings
from hco_core.formats.versions import FORMAT
from hco_core.model.builtin.nagornov.parameters import FORMER_FLOOR_MS
from hco_core.model.definition import Model
from hco_core.model.forcing import FORCING_KEYS
from hco_core.model.registry import model_cache
from hco_core.model.scenario import quantities_of
from hco_core.sweeps.axes import axes_of, neurons_needed

_TOOLS = {
    "bands": controls.BANDS,
    "exponent": live.EXPONENT,
    "alone": live.ALONE,
    "lasting": live.LASTING,
    "diagram": diagram.TOOL,
    "map": maps.TOOL,
    "lags": rhythms.LAGS,
    "population": population.TOOL,
    "fit": population.FIT,
    "checks": animals.CHECKS,
    "paper": paper.TOOL,
    "scorecard": scorecard.TOOL,
    **why.TOOLS,
    **forcing.TOOLS,
}
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{metas}<title>{title}</title><link rel="icon" href="data:image/svg+xml,{icon}">
<link rel="stylesheet" href="{prefix}_hco/files/page.css?{version}">
<script src="{prefix}assets/js/compatibility.js"></script>
<script defer src="{prefix}_hco/files/plotly.js?{version}"></script></head>
<body><noscript>This laboratory needs JavaScript.</noscript>{app_entry}
<script type="application/json" id="hco-setup">{setup}</script>{config}{scripts}{renderer}
<script type="module" src="{prefix}_hco/files/page.js?{version}"></script></body>
</html>"""


class _Dashboard(dash.Dash):
    service: Service

    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        """The page arrives with its link already read, which saves a round trip before the first plot."""
        if is_reserved(flask.request.path):
            flask.abort(404)
        setup = _setup_for(self.service, "?" + flask.request.query_string.decode(errors="replace"))
        text = json.dumps(setup).replace("<", "\\u003c")
        prefix = self.service.config.prefix
        return _INDEX.format(**parts, prefix=prefix, version=files_version(), setup=text, icon=_icon())


def _setup_for(service: Service, link: str) -> dict[str, Any]:
    """It comes inside the page, or on request when the page turns to another model."""
    opened = share.opened_link(service, link)
    return _setup(model_in(opened["settings"]), service.models.listed) | {
        "takesModels": may_bring_models(service),
        "prefix": service.config.prefix,
        "maxRecordingMb": service.config.max_recording_mb,
        "opened": opened,
    }


@model_cache()
def _setup(chosen: Model, listed: tuple[Listed, ...]) -> dict[str, Any]:
    """What the scripts need to know. `Setup` in assets/js/common/types.d.ts has the types."""
    axes = axes_of(chosen.name)
    return {
        "model": {
            "name": chosen.name,
            "markup": page.markup_in_place_of_the_layout(chosen, listed),
            "pace": chosen.pace,
            "alwaysStated": chosen.controls.always_cited,
            "hasPlane": has_a_phase_plane(chosen),
            "timeUnit": chosen.units.time,
            "millisecond": chosen.units.millisecond,
            "isSlow": chosen.units.is_slow,
            "anySize": chosen.units.any_size,
            "slowIsAShare": chosen.slow_variable.is_a_share,
            "mayBeStiff": chosen.numerics.may_be_stiff,
            "hasOwnSynapses": chosen.has_own_synapses,
            "hasOwnNoise": bool(chosen.numerics.white_noises),
        },
        "animal": animals.setup(chosen),
        "linkVersion": FORMAT,
        "formerFloorMs": FORMER_FLOOR_MS,
        "defaults": settings_text(usual_settings(chosen), chosen) | {"set": ""},
        "keys": {
            "scenario": [*scenario_keys(chosen), "set"],
            "diagram": DIAGRAM_KEYS,
            "map": MAP_KEYS,
            "search": list(SEARCH_KEYS),
            "response": RESPONSE_KEYS,
            "population": [*POPULATION_KEYS, "seed"],
            "nested": NESTED_LINK_KEYS,
            "forcing": FORCING_KEYS,
        },
        "overSeeds": OVER_SEEDS,
        "stops": controls.wire_stops(chosen) | controls.slider_stops(chosen),
        "circuits": circuits.setup(chosen) | {"axes": diagram.circuit_axes(chosen)},
        "ranges": diagram.usual_ranges(chosen),
        "limits": {
            name: (quantity.low, quantity.high)
            for name, quantity in (axes | controls.slider_quantities(chosen)).items()
        },
        "needTwo": [name for name in axes if neurons_needed(chosen.name, name) > 1],
        "overlays": {name: diagram.suggested_values(chosen, name) for name in axes},
        "symbols": {name: quantity.symbol for name, quantity in quantities_of(chosen).items()},
    }


@cache
def _icon() -> str:
    """Inline, or each change of the address fetches it again."""
    return quote((bundled("assets") / "icon.svg").read_text(encoding="utf-8"))


def create_server() -> flask.Flask:
    """The WSGI application, set up from the environment and ready to compute."""
    claim_connections()
    service = Service(read_config())
    service.models.start(service.model_files, is_local=False)  # only the WSGI server knows where it listens
    server = build_server(service)
    warm_up(service)
    start_warming_lessons(service)
    return server


def warm_up(service: Service) -> None:
    """Compile or load all that a first picture needs."""
    service.warm_up()
    rounding.speller()
    gc.freeze()  # what is loaded stays, and searching it for garbage would stop every request for 0.15 s


def start_warming_lessons(service: Service) -> None:
    """A lesson that cannot be read is reported at once. The views are then computed in the background."""
    if batches := lesson_warming.batches_to_warm(service.config):
        threading.Thread(target=lesson_warming.warm, args=(service, batches), daemon=True).start()


def build_server(service: Service) -> flask.Flask:
    mimetypes.add_type("text/javascript", ".js")  # Windows may have been told otherwise
    server = flask.Flask(__name__, static_folder=None)
    prepare_server(server, service)
    app = _Dashboard(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Half-center oscillator",
        update_title="",
        assets_folder=str(bundled("assets")),
        assets_ignore=r"\.(js|css)$",  # they are served joined
        requests_pathname_prefix=service.config.prefix,
        routes_pathname_prefix="/",
        background_callback_manager=ThreadManager(service, server),
    )
    app.service = service
    app.layout = page.layout(service.models.listed)
    live_answers.add_callbacks(app, service)
    json_route(server, "page")(lambda body: _setup_for(service, part(body, "link", str)))
    animals.add_routes(server, service)
    circuits.add_routes(server)
    circuit_editing.add_routes(server, service)
    model.add_routes(server)
    scorecard.add_routes(server)
    play.add_routes(server, service)
    lesson.add_routes(server, service)
    opening.add_routes(server, service)
    population.add_routes(server)
    recording.add_routes(server, service)
    share.add_routes(server, service, _TOOLS)
    watch.add_routes(server, service, _TOOLS)
    return server
