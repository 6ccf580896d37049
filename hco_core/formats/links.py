"""Links: the whole view in a query string."""

import re
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, unquote, urlencode

from hco_core.base.errors import InputError
from hco_core.formats.dotted_keys import cells_go_without_saying
from hco_core.formats.fields import MAX_LINK, NESTED_LINK_KEYS, SCENARIO_KEYS, scenario_keys
from hco_core.formats.numbers import tidy
from hco_core.formats.settings import (
    LISTS_OF_PARAMETERS,
    Settings,
    canonical,
    completed,
    fitted,
    key_of,
    merged,
    model_in,
    plan_settings,
    read_settings,
    settings_text,
    usual_settings,
)
from hco_core.formats.versions import (
    FORMAT,
    FORMER_FLOOR_NOTICE,
    checked_version,
    unstated_format,
    upgraded,
    upgraded_query,
)
from hco_core.mechanisms.phase_response import ResponsePlan
from hco_core.model.animals import ANIMAL_OF_PRESET
from hco_core.model.builtin.nagornov.parameters import FORMER_FLOOR_MS
from hco_core.model.definition import Model
from hco_core.model.from_file.keys import TRACKING
from hco_core.model.parameters import quoted, unknown_name
from hco_core.model.scenario import Scenario
from hco_core.model.starts import NamedStart
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.rhythm_search import SearchPlan

LOCAL_ADDRESS = "http://127.0.0.1:8050/"
_TRACKING = re.compile(TRACKING)
_CLOSING_MARKS = ".,;:!?)]}>\"'`*_»”’…。， "


class Stored(NamedTuple):
    """What a link or a file opens as."""

    settings: Settings  # as today's format says them
    version: int
    floor_is_chosen: bool = False  # its author stated the floor of τ_h, and no version
    notes: tuple[str, ...] = ()  # on what was left out, or could be read in two ways

    def notices(self) -> list[str]:
        """For Python and `hco`. The page has a notice of its own about the floor."""
        is_former = self.version == 1 and self.settings.get("tau_h_floor") == FORMER_FLOOR_MS
        return [*self.notes, *[FORMER_FLOOR_NOTICE] * (is_former and not self.floor_is_chosen)]


class Link(NamedTuple):
    """What a link states, without what its format implies."""

    stated: Settings
    problems: list[str]  # a message for each value left out
    version: int | None
    states_a_scenario: bool
    holds_older_links: bool
    animal: str | None = None  # the preset that it names in place of a whole circuit

    def format(self, otherwise: int | None = None) -> int:
        """Without `v`, a link with a pair dates from format 1. Any other has nothing to preserve."""
        return (
            self.version or otherwise or (unstated_format(self.stated) if self.states_a_scenario else FORMAT)
        )

    def settings(self, otherwise: int | None = None) -> Settings:
        return upgraded(self.stated, self.format(otherwise))

    def stored(self) -> Stored:
        notes = tuple(f"left out of the link: {problem}" for problem in self.problems)
        if self.holds_older_links and self.format() == FORMAT:
            notes += (
                f"a picture in the link is of the older format, whose floor of τ_h is {FORMER_FLOOR_MS:g} ms",
            )
        return Stored(
            self.settings(), self.format(), not self.version and "tau_h_floor" in self.stated, notes
        )


def read_link(link: str) -> tuple[Settings, list[str]]:
    """The settings in a link or its query, and a message for each one left out."""
    parsed = parse_link(link)
    return parsed.settings(), parsed.problems


def parse_link(link: str, changes: Model | None = None, base: Settings | None = None) -> Link:
    """If it `changes` a view of that model, its number of neurons is not known."""
    pairs = _pairs(link)
    versions = {checked_version(value, "link") for key, value in pairs if key == "v"}
    if len(versions) > 1:
        raise InputError("v is given more than once, with different values")
    unversioned = [(key, value) for key, value in pairs if key != "v"]
    animal = None if changes else _animal_in(unversioned)
    if animal:
        model = ANIMAL_OF_PRESET[animal]
        base = vars(Scenario(model=model.name, **model.controls.examples[animal].changes))
        written, problems = read_settings([x for x in unversioned if x[0] != "animal"], model, base=base)
        written = merged(base, written)
    else:
        written, problems = read_settings(unversioned, changes, not changes, base)
    if not changes:
        written, misfits = fitted(written)
        problems += misfits
    stated = {key: value for key, value in written.items() if key not in NESTED_LINK_KEYS}
    for key in sorted(written.keys() - stated.keys()):
        try:
            stated[key] = upgraded_query(written[key])
        except InputError as error:
            problems.append(f"{key}: {error}")
    states_a_scenario = any(
        key in (*SCENARIO_KEYS, *scenario_keys(model_in(written)), *LISTS_OF_PARAMETERS, "drive")
        and key != "model"
        for key, _ in pairs
    )
    older = any(value != written[key] for key, value in stated.items())
    return Link(
        stated, problems, min(versions, default=None), states_a_scenario or bool(animal), older, animal
    )


def _animal_in(pairs: list[tuple[str, str]]) -> str | None:
    """Beside a model, the key may be a parameter of that model's file."""
    names = {value.strip().lower().replace("_", "-") for key, value in pairs if key == "animal"}
    if not names or any(key == "model" for key, _ in pairs):
        return None
    if len(names) > 1:
        raise InputError("animal is given more than once, with different values")
    if (name := names.pop()) not in ANIMAL_OF_PRESET:
        raise unknown_name("animal", name, ANIMAL_OF_PRESET)
    return name


def _pairs(link: str) -> list[tuple[str, str]]:
    link = tidy(link)
    if link and not re.search(r"[?=/]", link):
        raise InputError(f"{quoted(link)} is not a link: expected something like /?i1=0.2&g=0.05")
    query = link.partition("?")[2] if "?" in link or "=" not in link else link
    query = re.sub(r"&(amp(;|%3B)|#0?38;)+", "&", query, flags=re.I).partition("#")[0].replace("?", "&")
    if "=" not in query:  # quoted once more on its way
        query = unquote(query)
    pairs = parse_qsl(query.rstrip(_CLOSING_MARKS), keep_blank_values=True)
    pairs = [(key_of(key), value) for key, value in pairs if not _TRACKING.fullmatch(key_of(key))]
    if pairs:
        pairs[-1] = (pairs[-1][0], pairs[-1][1].rstrip(_CLOSING_MARKS))
    return pairs


def write_query(settings: Settings) -> str:
    """Defaults are left out, except the floor of τ_h, whose default has changed once already."""
    model, whole = model_in(settings), completed(settings := canonical(settings))
    always = settings_text({key: whole[key] for key in model.controls.always_cited}, model)
    usual = usual_settings(model)
    changed = settings_text({key: value for key, value in settings.items() if value != usual.get(key)}, model)
    if cells_go_without_saying(whole):
        del changed["cells"]
    elif whole["cells"] and whole["cells"][0].model != model.name:  # which would else be the scenario's
        always["model"] = model.name
    if (
        isinstance(start := whole["initial"], NamedStart)
        and start.is_of_unlike_cells
        and start.name == model.usual_start
    ):
        changed.pop("initial", None)
    return urlencode({"v": FORMAT, **always, **changed}, safe=",:", quote_via=quote)


def check_length(query: str) -> None:
    if len(query) > MAX_LINK:
        raise InputError(
            f"a link may have {MAX_LINK:,} characters, and this circuit needs {len(query):,}: "
            "keep it in a scenario file, and run it with Python or hco"
        )


def drawn_settings(plan: SweepPlan | MapPlan | SearchPlan | ResponsePlan) -> Settings:
    """The settings that open the explorer with this picture drawn."""
    tool = {SweepPlan: "diagram", MapPlan: "map", SearchPlan: "lags", ResponsePlan: "prc"}[type(plan)]
    return plan_settings(plan) | {"tool": tool, tool: write_query(plan_settings(plan))}


def drift_settings(scenario: Scenario) -> Settings:
    """The same for the drift of a lag, which has no plan."""
    return vars(scenario) | {"tool": "drift", "drift": write_query(vars(scenario))}
