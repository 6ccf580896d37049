"""The flags of `hco`. Values stay text here; the link's own fields read them."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hco_core.cli.console import Parser
from hco_core.errors import InputError
from hco_core.formats.fields import DIAGRAM_KEYS, KEYS, MAP_KEYS, RESPONSE_KEYS, SCENARIO_KEYS, SEARCH_KEYS
from hco_core.formats.files import read_path
from hco_core.formats.links import read_link
from hco_core.formats.settings import DEFAULTS, Settings, axis_settings, strict_settings
from hco_core.model.parameters import CURRENT_KEYS, FLOOR_MS, MAX_NEURONS
from hco_core.model.state import STARTS
from hco_core.model.wiring import neurons_text
from hco_core.paper.presets import EVERY_PRESET, named_preset
from hco_core.scenario import QUANTITIES
from hco_core.version import __version__

_HELP = {
    "param": "what to vary: any parameter, i_both (all currents together), delta_i, w_1_2 (the weight "
    "from 1 to 2), w_1 (all weights from 1), g_el_1_2 (one gap junction) or g_el (all of them)",
    "start": "its first value",
    "stop": "its last value",
    "points": "how many values",
    "spacing": "linear or log",
    "carry": "same (one start for all), or carry the state up, down or both ways",
    "overlay": "a second parameter, swept at each of --values",
    "values": "its values, such as '1;1.75;2.5'",
    "x": "the first parameter",
    "y": "the second parameter",
    "size": "points along each side",
    "grid": "starting values of each lag, for two or three neurons",
    "cycles": "how long each start is followed",
    "starts": "random starts, for four neurons or more",
    "seed": "of those random starts",
    "cell": "which neuron",
    "kick": "NEURON:LENGTH:AMPLITUDE, in ms and µA/cm²",
    "phases": "how many, evenly spaced from the first spike of a burst",
}
_FOLLOWING_HELP = {
    "--param": "what to follow it along: any that `hco sweep` can vary (default g)",
    "--start": "one end of the range. It begins here, unless the scenario states a value within the range",
    "--stop": "the other end, above or below",
    "--orbit-ms": "take the orbit of about this period through the start, even an unstable one",
}


def _add_keys(parser: Any, keys: Iterable[str]) -> None:
    for key in keys:
        meaning = _HELP.get(key, key.replace("_", " ").replace("start", "from").replace("stop", "to"))
        default = KEYS[key].write(KEYS[key].default) or "none"
        parser.add_argument(f"--{key.replace('_', '-')}", metavar="X", help=f"{meaning} (default {default})")


def _add_scenario(parser: Parser) -> None:
    group = parser.add_argument_group("scenario: one source at most, then any changes")
    source = group.add_mutually_exclusive_group()
    source.add_argument("--preset", metavar="NAME", help=", ".join(EVERY_PRESET))
    source.add_argument("--scenario", metavar="FILE", type=Path, help="a scenario file, or any export")
    source.add_argument("--link", metavar="URL", help="a link from the dashboard")
    group.add_argument("--neurons", metavar="N", help=f"1 to {MAX_NEURONS} (default 2)")
    group.add_argument(
        "--initial", metavar="START", help=f"8 numbers a neuron, or one of {', '.join(STARTS)}"
    )
    group.add_argument(
        "--pulse", action="append", metavar="NEURON:START:LENGTH:AMPLITUDE", help="may be repeated"
    )
    group.add_argument(
        "--synapse",
        action="append",
        metavar="FROM:TO:WEIGHT[:E_SYN]",
        help="conducts WEIGHT × G; may be repeated, or be 'none'. Without any, all neurons inhibit all",
    )
    group.add_argument(
        "--gap", action="append", metavar="A:B:G_EL", help="a gap junction, in mS/cm²; may be repeated"
    )
    for name, quantity in QUANTITIES.items():
        group.add_argument(
            f"--{name.replace('_', '-')}", metavar="X", help=f"{quantity.meaning}: {quantity.allowed}"
        )


def build_parser() -> Parser:
    parser = Parser(
        prog="hco", description="The half-center oscillator of Nagornov et al. (arXiv:1412.2058)."
    )
    parser.add_argument("--version", action="version", version=__version__)
    parser.has_commands = True
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, out: str, needs_out: bool = True) -> Parser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.add_argument("--out", type=Path, required=needs_out, metavar="PATH", help=out)
        return added

    table_out = "a .csv or .npz file"
    simulate = command("simulate", "run one scenario", table_out, needs_out=False)
    simulate.add_argument("--table", choices=("traces", "spikes"), default="traces", help="what --out holds")
    sweep = command("sweep", "vary one parameter", table_out)
    sweep.add_argument(
        "--table", choices=("isis", "points"), help="a row for each interval (default) or point"
    )
    _add_keys(sweep, DIAGRAM_KEYS)
    two_parameters = command("map", "vary two parameters", table_out)
    _add_keys(two_parameters, MAP_KEYS)
    lags = command("lags", "find a circuit's rhythms from many starting lags", table_out, needs_out=False)
    _add_keys(lags, SEARCH_KEYS)
    dissect = command(
        "dissect", "draw a neuron's fast subsystem against frozen h_T", table_out, needs_out=False
    )
    _add_keys(dissect, ["cell"])
    prc = command("prc", "the lasting phase shift against the phase of a kick", table_out, needs_out=False)
    _add_keys(prc, RESPONSE_KEYS)
    drift = command(
        "drift", "a pair's lag, as weak coupling predicts it and as simulated", table_out, needs_out=False
    )
    orbit = command(
        "orbit", "converge on the periodic orbit, or follow it along a parameter", table_out, needs_out=False
    )
    for flag, meaning in _FOLLOWING_HELP.items():
        orbit.add_argument(flag, metavar="X", help=meaning)
    whys = (dissect, prc, drift, orbit)
    export = command(
        "export",
        "write a scenario or a view out",
        ".json (scenario), .ode (XPPAUT), .py (Brian2) or .html (the view, to zoom offline)",
    )
    paper = command(
        "paper", "measure the paper's claims", "a folder for the report of all figures", needs_out=False
    )
    paper.add_argument(
        "--tau-h-floor",
        metavar="X",
        default=FLOOR_MS,
        help=f"the floor of τ_h in ms, measured beside the printed one (default {FLOOR_MS:g})",
    )

    for each in (simulate, lags, paper, *whys):
        each.add_argument("--json", action="store_true", help="print the result as JSON")
    for each in (simulate, sweep):
        each.add_argument(
            "--lyapunov", action="store_true", help="also measure the largest Lyapunov exponent"
        )
    for each in (sweep, two_parameters, lags, paper, export, *whys):
        each.add_argument("--workers", type=int, metavar="N", help="threads (default: every core)")
        each.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    for each in (simulate, sweep, two_parameters, lags, paper, export, *whys):
        each.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")
    for each in (simulate, sweep, two_parameters, lags, export, *whys):
        _add_scenario(each)
    return parser


def settings_of(arguments: argparse.Namespace) -> Settings:
    """The source's settings, changed by the flags."""
    base: Settings = {}
    if arguments.preset is not None:
        preset = named_preset(arguments.preset)
        base = vars(preset.scenario) | axis_settings(preset.axis)
    elif arguments.scenario is not None:
        base = read_path(arguments.scenario)
    elif arguments.link is not None:
        base, problems = read_link(arguments.link)
        for problem in problems:
            print(f"hco: left out of the link: {problem}", file=sys.stderr)
    flags = [(key, value) for key, value in vars(arguments).items() if key in KEYS and value is not None]
    repeated = [(key, item) for key in ("pulse", "synapse", "gap") for item in getattr(arguments, key) or ()]
    changes = strict_settings([*flags, *repeated])
    if changes.keys() & SCENARIO_KEYS.keys():  # its start no longer lies on that orbit
        base.pop("orbit_ms", None)
    settings = base | changes
    neurons = (DEFAULTS | settings)["neurons"]
    for number, key in enumerate(CURRENT_KEYS, 1):
        if number > max(neurons, 2) and getattr(arguments, key) is not None:
            raise InputError(f"--{key} is for neuron {number}, but {neurons_text(neurons)}: set --neurons")
    return settings
