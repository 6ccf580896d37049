"""Manners that both commands share: forgiving flags, and errors in one line."""

import argparse
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from hco_core.base.errors import InputError, SolverError
from hco_core.formats.ascii_text import SPELLED_OUT
from hco_core.model.scenario import unknown_name

_FLAG = re.compile(r"(?:--|[–—−])([A-Za-z][\w-]*)(=.*)?", re.S)


class Parser(argparse.ArgumentParser):
    """Takes flags in any letter case, and values that begin with a minus, such as -1e-3 or -0,14."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self.has_commands = False

    def parse_known_args(self, args: Sequence[str] | None = None, namespace: Any = None) -> Any:  # type: ignore[override]
        words = list(sys.argv[1:] if args is None else args)
        return super().parse_known_args(words if self.has_commands else self._tidied(words), namespace)

    def _tidied(self, words: list[str]) -> list[str]:
        actions = {flag: action for action in self._actions for flag in action.option_strings}
        tidied: list[str] = []
        for word in words:
            if match := _FLAG.fullmatch(word):
                flag = "--" + match[1].lower().replace("_", "-")
                if flag not in actions:
                    raise unknown_name("flag", flag, actions)
                tidied.append(flag + (match[2] or ""))
            elif tidied and tidied[-1] in actions and actions[tidied[-1]].nargs not in (0, "+"):
                tidied[-1] += f"={word}"
            else:
                tidied.append(word)
        return tidied

    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def exit_status(program: str, command: Callable[[], None]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELLED_OUT)  # not every console has Greek letters or a minus sign
    try:
        command()
        sys.stdout.flush()
    except (InputError, SolverError) as error:
        print(f"{program}: {' '.join(str(error).split())}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print(f"\n{program}: interrupted; the same command resumes from what is cached", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return 141
    return 0
