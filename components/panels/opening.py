"""Opens what a visitor brings: a scenario, an export or a model file, or a model with other roles."""

import flask

from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.trust import ONLY_THE_HOSTS, may_bring_models
from components.hosting.web import Body, json_route, part, settings_in, visitor_id
from components.panels.share import opened
from hco_core.base.errors import InputError
from hco_core.export.reopening import read_file
from hco_core.formats.settings import model_in
from hco_core.formats.stamps import STAMP
from hco_core.model.from_file.file_model import FileModel
from hco_core.ode.reading import decoded, reads_as_a_model
from hco_core.opening.library import is_named_ode, stem_of


def _as_a_scenario(service: Service, content: bytes, name: str) -> Body:
    stored = read_file(content, name, may_bring_models(service))
    return opened(stored.settings, stored.version == 1) | {"notes": stored.notes}


def _as_a_model(service: Service, content: bytes, name: str) -> Body:
    if not may_bring_models(service):
        raise InputError(ONLY_THE_HOSTS)
    model = service.models.open(decoded(content), stem_of(name))
    return opened({"model": model.name}) | {"notes": [], "isBareModel": True}


def _as_either(service: Service, content: bytes, name: str) -> Body:
    """An .ode file may be one of our own exports, and an editor may have given a model another ending."""
    try:
        return _as_a_scenario(service, content, name)
    except InputError as error:
        if STAMP.search(content.decode("ascii", "replace")):
            may_be_a_model = is_named_ode(name) and may_bring_models(service)
            return {"error": str(error), "isAnExport": True, "mayBeAModel": may_be_a_model}
        if not (is_named_ode(name) or reads_as_a_model(content)):
            raise
    return _as_a_model(service, content, name)


def add_routes(server: flask.Flask, service: Service) -> None:
    @server.post("/_hco/open")
    def open_file() -> Body:
        asked = flask.request.args.to_dict()
        name = asked.get("name", "")[-255:]
        with service.runs.admitted(Ticket(visitor_id(asked), None, 0)):
            read = _as_a_model if asked.get("as") == "model" else _as_either
            return read(service, flask.request.get_data(), name)

    @json_route(server, "roles")
    def with_other_roles(body: Body) -> Body:
        if not isinstance(model := model_in(settings_in(body)), FileModel):
            raise InputError("only a model from a file has a voltage and a current to choose")
        voltage, current = part(body, "voltage", str), part(body, "current", str) or None
        if not voltage:
            raise InputError("tick at least one variable as the voltage")
        with service.runs.admitted(Ticket(visitor_id(body), None, 0)):
            events = part({"events": ""} | body, "events", str) or None
            changed = service.models.open(model.recipe.text, model.recipe.stem, voltage, current, events)
        return opened({"model": changed.name})
