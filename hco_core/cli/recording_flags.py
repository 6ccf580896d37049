"""The flags of the commands that read a recording or aim for a target: analyse, population and fit."""

from pathlib import Path
from typing import Any

from hco_core.export.recording_tables import RECORDING_TABLES
from hco_core.populations.fitting import USUAL_RUNS
from hco_core.recordings.layouts import KINDS
from hco_core.sweeps.plans import USUAL_MEMBERS


def add_reading_flags(group: Any) -> None:
    group.add_argument("--time-unit", metavar="UNIT", help="s or ms (default: as the header says)")
    group.add_argument("--rate-hz", metavar="X", help="of voltages without a column of times (default none)")
    group.add_argument("--kind", metavar="KIND", help=f"{', '.join(KINDS)} (default: as the table shows)")
    group.add_argument(
        "--column",
        action="append",
        metavar="NAME",
        help="a column to read, by its heading or its number; may be repeated (default: all that fit)",
    )
    group.add_argument(
        "--level",
        action="append",
        metavar="X",
        help="how far a spike rises above the baseline; once, or once for each cell (default: found from "
        "the voltage)",
    )


def add_analysing_flags(group: Any) -> None:
    group.add_argument("files", nargs="+", type=Path, metavar="FILE", help="spike times, bursts or voltages")
    add_reading_flags(group)
    group.add_argument(
        "--burst-pause",
        metavar="X",
        help="a longer gap in ms parts two bursts (default: found from the spikes)",
    )
    group.add_argument(
        "--table", choices=RECORDING_TABLES, default="bursts", help="what --out holds (default bursts)"
    )


def add_searching_flags(name: str, group: Any) -> None:
    group.add_argument(
        "--vary",
        action="append",
        metavar="NAME=LOW:HIGH[:log]",
        help=f"a parameter and its range{', or a list such as g=0;3;10' * (name == 'population')}; may be "
        f"repeated (default none)",
    )
    group.add_argument(
        "--target",
        action="append",
        metavar="READING=LOW:HIGH",
        help="such as period_ms=90:110, PD.duty_cycle=0.3:0.46 or regime=pyloric; may be repeated (default "
        "none)",
    )
    group.add_argument(
        "--like", nargs="+", type=Path, metavar="FILE", help="a recording as the target (default none)"
    )
    group.add_argument("--seed", metavar="X", help="fixes the random draws (default 1)")
    if name == "population":
        group.add_argument(
            "--size", dest="member_count", metavar="N", help=f"how many members (default {USUAL_MEMBERS})"
        )
        group.add_argument(
            "--members",
            dest="member_table",
            type=Path,
            metavar="FILE",
            help="a table with a column for each parameter, in place of --vary (default none)",
        )
    else:
        group.add_argument(
            "--max-runs",
            metavar="N",
            default=USUAL_RUNS,
            help=f"the search ends after so many (default {USUAL_RUNS})",
        )
