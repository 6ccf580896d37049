"""The flags of `hco`. Values stay text here; the link's own fields read them."""

import argparse
import sys
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from hco_core.base.errors import InputError
from hco_core.base.version import __version__
from hco_core.cli.console import Parser
from hco_core.cli.recording_flags import add_analysing_flags, add_reading_flags, add_searching_flags
from hco_core.export.printing import FONTS, PRINT_FORMATS, SIZES
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.export.reopening import read_file, read_path
from hco_core.formats.cells_and_ties import typed_cells
from hco_core.formats.fields import (
    DIAGRAM_KEYS,
    KEYS,
    MAP_KEYS,
    RESPONSE_KEYS,
    SEARCH_KEYS,
    scenario_keys,
)
from hco_core.formats.links import parse_link
from hco_core.formats.settings import (
    DEFAULTS,
    Settings,
    axis_settings,
    canonical,
    completed,
    merged,
    model_in,
    scenario_of,
    strict_settings,
)
from hco_core.formats.versions import FORMER_FLOOR_NOTICE
from hco_core.model.addresses import word_in
from hco_core.model.animals import ANIMAL_OF_PRESET, ANIMALS
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.builtin.nagornov.parameters import FLOOR_MS
from hco_core.model.definition import Model
from hco_core.model.forcing import FORCING_KEYS, MAX_NOISE_SEED
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.parameters import CURRENT_KEYS, MAX_NEURONS
from hco_core.model.registry import is_a_path, model_named
from hco_core.model.scenario import number_of_cell, quantities_of
from hco_core.model.synapse_kinds import kind_from
from hco_core.model.wiring import neurons_text
from hco_core.opening.library import LIBRARY
from hco_core.paper.presets import EVERY_PRESET, named_preset
from hco_core.reports.one_picture import PICTURE_NAMES

STREAM = Path("-")
TABLE_FORMATS = ("csv", "npz")
EXPORT_FORMATS = (*SCENARIO_WRITERS, "html", *PRINT_FORMATS)
_MOST_USED = ("g", "g_ca", "i1", "i2", "duration")
_USUAL = BUILT_IN[DEFAULT_MODEL]
_HELP_WIDTH = 76
_QUANTITIES = quantities_of(_USUAL)


class _Command(NamedTuple):
    summary: str
    keys: Iterable[str] = ()
    needs_out: bool = False
    out: str = "a .csv or .npz file, or - for standard output"
    formats: tuple[str, ...] = TABLE_FORMATS


_COMMANDS = {
    "simulate": _Command("run one scenario"),
    "sweep": _Command("vary one parameter", DIAGRAM_KEYS, needs_out=True),
    "map": _Command("vary two parameters", MAP_KEYS, needs_out=True),
    "lags": _Command("find a circuit's rhythms from many starting lags", SEARCH_KEYS),
    "dissect": _Command("draw a neuron's fast subsystem against its frozen slow variable", ["cell"]),
    "handover": _Command("whether a turn ends by escape or by release", ["cell"]),
    "prc": _Command("the next and the lasting phase shift, against the phase of a kick", RESPONSE_KEYS),
    "drift": _Command("a pair's lag, as weak coupling predicts it and as simulated"),
    "orbit": _Command("converge on the periodic orbit, or follow it along a parameter"),
    "ensemble": _Command("survival and jitter under noise, over many seeds", ["seeds"]),
    "tongues": _Command("map the periods and amplitudes of a drive that entrain the rhythm", ["size"]),
    "analyse": _Command(
        "read the rhythm of a recording", out="a .csv file, or - for standard output", formats=()
    ),
    "population": _Command(
        "run many members with parameters drawn at random, and find those that meet a target"
    ),
    "fit": _Command("search ranges of parameters for a target"),
    "export": _Command(
        "write a scenario or a view out",
        needs_out=True,
        out=".json (scenario), .ode (XPPAUT), .py (Brian2), .html (the view, to zoom offline), "
        ".svg, .pdf or .png (a figure for print), or -",
        formats=EXPORT_FORMATS,
    ),
    "paper": _Command("measure the paper's claims", out="a folder for the report of all figures", formats=()),
}
_HELP = {
    "param": "what to vary: any parameter, i_both (all currents together), delta_i, w_1_2 (the weight "
    "from 1 to 2), w_1 (all weights from 1), g_el_1_2 (one gap junction), g_el (all of them), "
    "noise, noise_tau, drive_period, drive_amplitude, a dotted name such as n2.g_ca, or a tie",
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
    "seeds": "how many noisy runs, from --noise-seed upward",
    "noise_seed": f"fixes the whole noise: 0 to {MAX_NOISE_SEED}",
    "cell": "which neuron, by its number or its name",
    "kick": "NEURON:LENGTH:AMPLITUDE, in ms and µA/cm²",
    "phases": "how many, evenly spaced from the first spike of a burst",
}
_FOLLOWING_HELP = {
    "--param": "what to follow it along: any that `hco sweep` can vary (default g)",
    "--start": "one end of the range. It begins here, unless the scenario states a value within the range",
    "--stop": "the other end, above or below",
    "--orbit-ms": "take the orbit of about this period through the start, even an unstable one",
}


def _add_keys(group: Any, keys: Iterable[str]) -> list[argparse.Action]:
    actions = []
    for key in keys:
        meaning = _HELP.get(key, key.replace("_", " ").replace("start", "from").replace("stop", "to"))
        default = KEYS[key].write(KEYS[key].default) or "none"
        if key in _QUANTITIES:
            meaning = f"{_QUANTITIES[key].meaning}: {_QUANTITIES[key].allowed}"
            default = f"as --{key[:-1].replace('_', '-')}" if KEYS[key].default is None else default
        flag = f"--{key.replace('_', '-')}"
        actions.append(group.add_argument(flag, metavar="X", help=f"{meaning} (default {default})"))
    return actions


def _add_models(parser: Parser) -> None:
    group = parser.add_argument_group("other models, which have their own defaults and ranges")
    group.add_argument(
        "--model", metavar="NAME", help=f"{', '.join(BUILT_IN)}, or an .ode file (default {DEFAULT_MODEL})"
    )
    group.add_argument(
        "--voltage",
        metavar="NAMES",
        help="a file's voltage, or several for a whole circuit (default: guessed)",
    )
    group.add_argument(
        "--current",
        dest="injected",
        metavar="NAME",
        help="the parameter that is a file's injected current, or none (default: guessed)",
    )
    group.add_argument(
        "--events", metavar="KIND", help="whether a file's cell has spikes or plateaus (default: guessed)"
    )
    group.add_argument(
        "--set",
        action="append",
        metavar="NAME=VALUE",
        help="any parameter, a tie, or one of a cell or wire such as n2.g_ca, syn1.delay or syn1.kind; "
        "may be repeated (default none)",
    )


def _keys_of_other_models() -> dict[str, list[str]]:
    """By key, the models that have it, and the animals whose circuit has it as a tie."""
    owners: dict[str, list[str]] = {}
    for name, model in (BUILT_IN | ANIMALS).items():
        ties = model.controls.examples[name].changes.get("tied", ()) if model.animal else ()
        for key in (key for key in (*model.parameters, *ties) if key not in (*KEYS, "drive")):
            owners.setdefault(key, []).append(name)
    return owners


_OF_OTHER_MODELS = _keys_of_other_models()


def _add_constants(parser: Parser, are_folded: bool) -> None:
    """Most users never set these, so the usual help only names their flags."""
    group = parser.add_argument_group("the models' constants, and the currents of further neurons")
    _add_keys(group, ["tau_h_floor"])  # the one constant that departs from the paper
    shown = (*_MOST_USED, *FORCING_KEYS, "burst_pause", "tau_h_floor")
    actions = _add_keys(group, [name for name in _QUANTITIES if name not in shown])
    for key, owners in _OF_OTHER_MODELS.items():
        meaning = f"of {', '.join(owners)} (default: its own)"
        actions.append(group.add_argument(f"--{key.replace('_', '-')}", metavar="X", help=meaning))
    group.add_argument(
        "--help-all",
        action=_WholeHelp,
        nargs=0,
        help="also explain each of the flags that are only named here",
    )
    if are_folded:
        flags = " ".join(action.option_strings[0] for action in actions)
        group.description = textwrap.fill(flags, _HELP_WIDTH, break_on_hyphens=False)
        for action in actions:
            action.help = argparse.SUPPRESS


class _WholeHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        build_parser(folds_constants=False).parse_args([parser.prog.split()[-1], "--help"])


def _add_forcing(parser: Parser) -> None:
    group = parser.add_argument_group("noise and a periodic drive")
    _add_keys(group, ("noise", "noise_tau", "noise_seed"))
    group.add_argument(
        "--drive",
        action="append",
        metavar="NEURON:PERIOD:AMPLITUDE",
        help="a sinusoidal current, in ms and µA/cm²; may be repeated (default none)",
    )
    _add_keys(group, ["signal_start"])


def _add_scenario(parser: Parser, usual: Any) -> None:
    usual.add_argument(
        "--preset",
        metavar="NAME",
        help=f"{', '.join([*EVERY_PRESET, *ANIMAL_OF_PRESET])} (default quiescent)",
    )
    _add_keys(usual, _MOST_USED)
    sources = parser.add_argument_group("instead of a preset; flags change any of the three")
    sources.add_argument(
        "--scenario", metavar="FILE", type=Path, help="a scenario file or any export; - reads standard input"
    )
    sources.add_argument("--link", metavar="URL", help="a link from the dashboard")
    _add_models(parser)
    group = parser.add_argument_group("start, pulses and circuit")
    group.add_argument(
        "--initial",
        metavar="START",
        help=f"each neuron's variables, or one of {', '.join(_USUAL.starts)} (default {_USUAL.usual_start})",
    )
    group.add_argument(
        "--pulse",
        action="append",
        metavar="NEURON:START:LENGTH:AMPLITUDE",
        help="may be repeated (default none)",
    )
    group.add_argument("--neurons", metavar="N", help=f"1 to {MAX_NEURONS} (default {DEFAULTS['neurons']})")
    group.add_argument(
        "--cells",
        metavar="[NAME=]MODEL;…",
        help="each neuron's model or .ode file, and at will its name (default: all are of --model)",
    )
    group.add_argument(
        "--tied",
        action="append",
        metavar="NAME:PARAMETER[*FACTOR]:…",
        help="a new parameter that sets each of those; may be repeated (default none)",
    )
    group.add_argument(
        "--synapse",
        action="append",
        metavar="FROM:TO:WEIGHT[:E_SYN]",
        help="conducts WEIGHT × G; may be repeated, or be 'none' (default: all neurons inhibit all)",
    )
    group.add_argument(
        "--gap",
        action="append",
        metavar="A:B:G_EL",
        help="a gap junction, in mS/cm²; may be repeated (default none)",
    )
    _add_forcing(parser)
    _add_keys(parser.add_argument_group("naming the rhythm"), ["burst_pause"])


def _add_own_flags(name: str, group: Any) -> None:
    _add_keys(group, _COMMANDS[name].keys)
    if name == "simulate":
        group.add_argument(
            "--table",
            choices=("traces", "spikes", "phases"),
            default="traces",
            help="what --out holds (default traces)",
        )
        group.add_argument(
            "--step-ms",
            metavar="X",
            help="space the traces evenly, as a mean or an FFT needs (default: the solver's uneven steps)",
        )
    if name == "sweep":
        group.add_argument(
            "--table", choices=("isis", "points"), help="a row for each interval or point (default isis)"
        )
    if name in ("simulate", "sweep"):
        group.add_argument(
            "--lyapunov", action="store_true", help="also measure the largest Lyapunov exponent"
        )
    if name == "orbit":
        for flag, meaning in _FOLLOWING_HELP.items():
            group.add_argument(flag, metavar="X", help=meaning)
    if name == "export":
        group.add_argument(
            "--picture",
            metavar="NAME",
            type=str.lower,
            help=f"of a figure: {', '.join(PICTURE_NAMES)}, or the letter of a panel of the paper "
            "(default: the one that the link shows, or the traces)",
        )
        for flag, choices, usual in (("--sheet", SIZES, "two-columns"), ("--font", FONTS, "sans")):
            group.add_argument(
                flag, type=str.lower, choices=choices, default=usual, help=f"of a figure (default {usual})"
            )
        group.add_argument(
            "--no-values", action="store_true", help="leave out the values under a figure (default: shown)"
        )
    if name == "analyse":
        add_analysing_flags(group)
    if name in ("population", "fit"):
        add_searching_flags(name, group)
    if name == "paper":
        group.add_argument(
            "--tau-h-floor",
            metavar="X",
            default=FLOOR_MS,
            help=f"the floor of τ_h in ms, measured beside the printed one (default {FLOOR_MS:g})",
        )


def _add_flags(name: str, parser: Parser, folds_constants: bool) -> None:
    command = _COMMANDS[name]
    usual, running = parser.add_argument_group("most used"), parser.add_argument_group("running")
    _add_own_flags(name, usual)
    usual.add_argument("--out", type=Path, required=command.needs_out, metavar="PATH", help=command.out)
    if not command.needs_out:
        usual.add_argument("--json", action="store_true", help="print the result as JSON")
    if formats := command.formats:
        running.add_argument(
            "--format", type=str.lower, choices=formats, help=f"of --out - (default {formats[0]})"
        )
        _add_scenario(parser, usual)
        _add_constants(parser, folds_constants)
    if name in ("population", "fit"):
        add_reading_flags(parser.add_argument_group("reading the recording of --like"))
    if name in ("sweep", "map"):
        running.add_argument(
            "--handover", action="store_true", help="also tell escape from release at each point"
        )
        running.add_argument(
            "--seeds",
            metavar="N",
            help="also measure survival and jitter over this many noisy runs at each point (default none)",
        )
    if name == "analyse":
        return parser.set_defaults(format=None)
    if name != "simulate":
        running.add_argument("--workers", type=int, metavar="N", help="cores to compute on (default: all)")
        running.add_argument(
            "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers (default none)"
        )
    running.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")


def build_parser(folds_constants: bool = True) -> Parser:
    parser = Parser(
        prog="hco", description="The half-center oscillator of Nagornov et al. (arXiv:1412.2058)."
    )
    parser.add_argument("--version", action="version", version=__version__)
    parser.has_commands = True
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in _COMMANDS.items():
        usage = f"%(prog)s{' FILE…' * (name == 'analyse')} [FLAGS]{' --out PATH' * command.needs_out}"
        own = commands.add_parser(name, help=command.summary, description=command.summary, usage=usage)
        own.formatter_class = argparse.RawDescriptionHelpFormatter  # or a folded flag breaks at its hyphen
        _add_flags(name, own, folds_constants)
    return parser


def _read_scenario(path: Path, tell: Callable[[str], Any]) -> Settings:
    if path != STREAM:
        return read_path(path, tell)
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("--scenario - reads standard input, but nothing is piped to it")
    try:
        stored = read_file(sys.stdin.buffer.read())
    except InputError as error:
        raise InputError(f"standard input: {error}") from None
    for notice in stored.notices():
        tell(f"standard input: {notice}")
    return stored.settings


def _roles(arguments: argparse.Namespace) -> tuple[str | None, ...]:
    return arguments.voltage, arguments.injected, arguments.events


def _chosen_model(arguments: argparse.Namespace, notices: list[str]) -> Model | None:
    """It comes first, so that a link finds the file that it names."""
    roles = _roles(arguments)
    if arguments.model is None or not is_a_path(arguments.model):
        if any(role is not None for role in roles):
            flags = "--events is" if arguments.events is not None else "--voltage and --current are"
            raise InputError(f"{flags} for an .ode file: give it with --model")
        return None if arguments.model is None else model_named(arguments.model)
    model = LIBRARY.from_path(arguments.model, *roles)
    is_guessed = arguments.voltage is None or (arguments.injected is None and not model.has_own_synapses)
    notices += [f"{model.about} --voltage and --current change that."] * is_guessed
    return model


def _opened(word: str, choice: str) -> str:
    """The name of a cell's model or of a synapse's kind. Unlike a link, a flag may give a path for it."""
    if not is_a_path(choice := choice.strip()):
        return choice
    return LIBRARY.from_path(choice).name if word == "model" else kind_from(choice).name


def _with_files_opened(key: str, text: Any) -> tuple[str, Any]:
    if key == "cells":
        return key, ";".join(f"{name}={_opened('model', model)}" for name, model in typed_cells(text))
    if key == "set" and (word := word_in((parts := text.partition("="))[0])) in ("model", "kind"):
        return key, f"{parts[0]}={_opened(word, parts[2])}"
    return key, text


def _is_of_that_file(settings: Settings, model: Model) -> bool:
    own = model_in(settings)
    return (
        isinstance(own, FileModel) and isinstance(model, FileModel) and own.recipe.text == model.recipe.text
    )


def settings_of(arguments: argparse.Namespace) -> Settings:
    """The source's settings, changed by the flags. What the user should know of the source goes to stderr."""
    base: Settings = {}
    notices: list[str] = []
    sources = [f"--{name}" for name in ("preset", "scenario", "link") if getattr(arguments, name) is not None]
    if len(sources) > 1:
        raise InputError(f"argument {sources[1]}: not allowed with argument {sources[0]}")
    model = _chosen_model(arguments, of_the_model := list[str]())
    if arguments.preset is not None:
        preset = named_preset(arguments.preset, model)
        base = vars(preset.scenario) | axis_settings(preset.axis)
    elif arguments.scenario is not None:
        base = _read_scenario(arguments.scenario, notices.append)
    elif arguments.link is not None:
        stored = parse_link(arguments.link).stored()
        base, notices = stored.settings, stored.notices()
    cell = getattr(arguments, "cell", None) or ""
    known = {*KEYS, *_OF_OTHER_MODELS} - {
        "model",
        "tied",
        "vary",
        "target",
        *["cell"] * cell.strip()[:1].isalpha(),
    }
    flags = [(key, value) for key, value in vars(arguments).items() if key in known and value is not None]
    if model and _is_of_that_file(base, model) and set(_roles(arguments)) == {None}:
        model, of_the_model = None, []  # the source's own voltage and current count, and not a guess
    flags += [("model", model.name)] if model else []
    repeatable = ("pulse", "synapse", "gap", "set", "tied")
    repeated = [(key, item) for key in repeatable for item in getattr(arguments, key) or ()]
    repeated += [("drives", item) for item in arguments.drive or ()]  # a file may have a parameter "drive"
    changes = strict_settings(
        [_with_files_opened(*pair) for pair in (*flags, *repeated)], model_in(base), base=base
    )
    # Its start no longer lies on that orbit.
    if changes.keys() & scenario_keys(model_in(base | changes)) or changes.keys() - KEYS.keys():
        base.pop("orbit_ms", None)
    settings = canonical(merged(base, changes))
    if cell and "cell" not in known:
        settings["cell"] = number_of_cell(scenario_of(settings), cell)
    neurons, model = completed(settings)["neurons"], model_in(settings)

    def is_named(key: str) -> bool:
        """A file's injected current sets them all, and a whole circuit may have an i3 of its own."""
        return not (model.aliases or model.has_own_synapses) or getattr(arguments, key) is not None

    for number, key in enumerate(CURRENT_KEYS, 1):
        if number > max(neurons, 2) and key in changes and is_named(key):
            raise InputError(f"--{key} is for neuron {number}, but {neurons_text(neurons)}: set --neurons")
    if isinstance(used := model_in(settings), FileModel):
        of_the_model += [f"{used.citation}: {note}" for note in used.notes]
    for notice in (*of_the_model, *notices):
        if not (notice.endswith(FORMER_FLOOR_NOTICE) and "tau_h_floor" in changes):
            print(f"hco: {notice}", file=sys.stderr)
    return settings
