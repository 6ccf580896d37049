"""The `@` options that bear on a run, and the sets."""

import re

from hco_core.ode.declarations import Declarations, Item
from hco_core.ode.limits import MAX_TITLE_LENGTH
from hco_core.ode.lists import value_of

_DEFAULT_TIMES = {"total": 20.0, "t0": 0.0, "dt": 0.05}
# XPPAUT knows an option by how its name begins. These choose plots, tolerances, storage and AUTO's steps.
_IGNORED = tuple(
    """
    atol auto axes back bell big bound but color colorize colorhi colorlo colorvia dfdraw dfgrid delay dll_ ds
    dtmax dtmin dwcolor epsl epss epsu forecolor grads height jac_eps logfile lt maxstor meth mwcolor ncdraw
    ncol newt_ njmp nmax nmesh normm nout nplot npr ntst output parm phi plotfmt poi ps_ quiet range runnow
    seed small smc stoch theta tol tor_per trans umc vmaxpts width xhi xlo xmax xmin xnc xp yhi ylo ymax ymin
    ync yp zmax zmin zp
    """.split()  # noqa: SIM905
)
_NOTED = {
    "trans": "trans is left out: the run is shown from its start",
    "poimap": "poimap is left out: the whole run is shown, not its Poincaré section",
    "range": "range is left out: there is one run, with the file's own values",
}


def times_of(file: Declarations) -> dict[str, float]:
    """total, t0 and dt. Of an option that is given twice, the last counts."""
    times = dict(_DEFAULT_TIMES)
    for item in file.options:
        name = item.name
        if item.value is None:
            continue
        if time := _time_named(name.key):
            times[time] = _time(time, item, file)
        elif unsupported := _unsupported(item):
            raise name.refusal(f"{unsupported} is not supported")
        elif name.key in _NOTED and item.value.key.strip("0.") not in ("", "off", "no", "none"):
            file.notes.add(name, _NOTED[name.key])
        elif name.key.startswith(_IGNORED):
            continue
        elif name.key in file.names:
            file.notes.add(name, f"{name.quoted} is left out, as in XPPAUT: @ sets options only")
        elif re.match(r"to.?[tal]|t_?(end|max|final)|duration", name.key):
            file.notes.add(name, f"{name.quoted} is left out, as in XPPAUT: did you mean total?")
    return times


def sets_of(file: Declarations) -> dict[str, dict[str, float]]:
    sets: dict[str, dict[str, float]] = {}
    for written_title, items in file.sets:
        values = {}
        for item in items:
            name = item.name
            if item.value is None:
                if any(other.value for other in items):  # or else it is a comment that has braces
                    file.notes.add(name, f"{name.quoted} has no value, and is left out of the set")
            elif name.key in file.slopes or name.key in file.parameters:
                values[name.key] = value_of(item, file.notes)
            elif _time_named(name.key) == "total":
                values["@total"] = _time("total", item, file)
            elif _unsupported(item) or name.key in _NOTED or not name.key.startswith(("dt", *_IGNORED)):
                file.notes.add(name, f"{name.quoted} is no parameter or variable, and is left out of the set")
        if values:
            sets[_title(written_title.text, sets)] = values
    return sets


def _time_named(key: str) -> str | None:
    if key.startswith(_IGNORED):
        return None
    return next((time for time in _DEFAULT_TIMES if key.startswith(time)), None)


def _time(time: str, item: Item, file: Declarations) -> float:
    value = value_of(item, file.notes)
    if time != "t0" and value <= 0:
        raise item.name.refusal(f"{time} must be positive: a run goes forward in time, and has an end")
    return value


def _unsupported(item: Item) -> str | None:
    if item.name.key.startswith("meth") and item.value and item.value.key.startswith("d"):
        return "meth=discrete (a map)"
    return "fold (a variable on a circle)" if item.name.key.startswith("fold") else None


def _title(written: str, taken: dict[str, dict[str, float]]) -> str:
    plain = " ".join("".join(c if c.isprintable() else " " for c in written).split()) or "set"
    title, count = plain[:MAX_TITLE_LENGTH].rstrip(), 1
    while title in taken:
        count += 1
        suffix = f" ({count})"
        title = plain[: MAX_TITLE_LENGTH - len(suffix)].rstrip() + suffix
    return title
