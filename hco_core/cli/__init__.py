"""The `hco` command."""

from collections.abc import Sequence

from hco_core.cli.arguments import build_parser
from hco_core.cli.commands import COMMANDS
from hco_core.cli.console import exit_status


def main(argv: Sequence[str] | None = None) -> int:
    def command() -> None:
        arguments = build_parser().parse_args(argv)
        COMMANDS[arguments.command](arguments)

    return exit_status("hco", command)
