"""The stamp: one line in every export that says what made it, with a link to its scenario."""

import re
from collections.abc import Iterator

from hco_core.base.errors import InputError
from hco_core.base.version import SOLVER_VERSION, __version__
from hco_core.formats.carried import carried
from hco_core.formats.links import Link, parse_link, write_query
from hco_core.formats.settings import Settings, canonical, scenario_of
from hco_core.model.scenario import Scenario

STAMP_NAME = "made_by"
STAMP = re.compile(r"hco-lab\s+\S{1,40}\s+solver\s+\w+\s+link\s+(\?[\w=&;%.,:~+-]+)")
_OPENING_OF_CELL = re.compile(rf'([,;"#\t]?) ?(?:{STAMP_NAME} )?$')
_FURTHER_KEY = re.compile(r'[^<>"\n\ufffd]{0,80}?&(amp;)?\w+=')
_MOST_STAMPS = 100


def stamp(settings: Settings) -> str:
    link = f"?{write_query(settings)}{carried(canonical(settings))}"
    return f"hco-lab {__version__} solver {SOLVER_VERSION} link {link}"


def _query_in_cell(text: str, found: re.Match[str]) -> str:
    """Without the next cells of its row. What stands before a cell tells what ends it."""
    before = _OPENING_OF_CELL.search(text[max(found.start() - 20, 0) : found.start()])
    divider = before[1] if before else ""
    if divider in ('"', "#", "\t"):
        return found[1].rstrip(",;")
    return re.split(divider or "[,;]", found[1])[0]


def _queries(text: str, is_a_table: bool) -> Iterator[str]:
    for found in STAMP.finditer(text):
        query = _query_in_cell(text, found) if is_a_table else found[1]
        if _FURTHER_KEY.match(text, found.start(1) + len(query)):
            raise InputError(f"its stamp is damaged: the link breaks off after {query[-20:]!r}")
        yield query


def read_stamp(text: str, is_a_table: bool = False) -> Link | None:
    """The link in the text's stamp, if it has one."""
    links = [parse_link(query) for query in list(dict.fromkeys(_queries(text, is_a_table)))[:_MOST_STAMPS]]
    for link in links:
        if link.problems:
            raise InputError(f"its stamp is damaged: {link.problems[0]}")
        if link.settings() != links[0].settings():
            raise InputError("it has several stamps that differ: keep only the one that is to be opened")
    return links[0] if links else None


def changes_since(stamped: Link | None, scenario: Scenario) -> list[str]:
    """The keys in which a file's scenario is not the one that it was stamped with."""
    exported = scenario_of(stamped.settings()) if stamped else scenario
    if exported.model != scenario.model:
        return ["model"]
    return [key for key, value in vars(scenario).items() if value != vars(exported).get(key)]


def notes_on(changes: list[str]) -> tuple[str, ...]:
    """Nothing shows whether a value was edited or the stamp, so the reader is told which counts."""
    named = ", ".join(changes[:6]) + " and more" * (len(changes) > 6)
    return (f"the file differs from its stamp in {named}, and the file's own values are used",) * bool(
        changes
    )
