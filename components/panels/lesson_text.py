"""A lesson as it comes from a word processor or a chat, made into the TOML that was meant."""

import re
import tomllib
from typing import Any

_OPENING, _CLOSING = '“„«”"', '”“»"'
_SPACES = "\xa0\u202f\u2007\u2009\u3000"
_INVISIBLE = "\u200b\u2060\ufeff"
_LINE_END = rf"(?=[^\S\n]*(?:\#[^\n{_CLOSING}]*)?$)"
# Whatever is valid TOML already comes first among the alternatives, and is kept as it is.
_PIECE = re.compile(
    rf"""
    (?P<kept> \#[^\n]* | '''.*?'{{3,5}} | '(?!'')[^'\n]*'
        | \"\"\"(?:\\.|(?![{_CLOSING}]{{3}}{_LINE_END})[^\\])*?"{{3,5}}
        | "(?![{_OPENING}]{{2}})(?:\\.|[^"\\\n])*" )
    | [{_OPENING}]{{3}} (?P<long>.*?) [{_CLOSING}]{{3}} {_LINE_END}
    | (?<=[=\s]) [{_OPENING}‘] (?P<short>[^\n]*) [{_CLOSING}’] {_LINE_END}
    | [{_OPENING}] (?P<listed>[^\n{_CLOSING}]*) [{_CLOSING}]
    | (?P<fence> ^[^\S\n]*(?:```|~~~)[^\n]* )
    | (?P<space> [{_SPACES}] ) | [{_INVISIBLE}]
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_FENCED = re.compile(
    r"\A(?P<before>(?:(?!^[^\S\n]*\[\[).)*?)^[^\S\n]*(?:```|~~~)(?P<lesson>.*^[^\S\n]*(?:```|~~~))(?P<after>.*)",
    re.S | re.M,
)
_SETTING = re.compile(r"^[^\S\n]*(?:\[\[|\w+[^\S\n]*=)", re.MULTILINE)


def _mended(piece: re.Match[str]) -> str:
    if piece["kept"] is not None:
        return piece["kept"]
    if piece["long"] is not None:
        return f'"""{piece["long"]}"""'
    if (text := piece["short"] if piece["short"] is not None else piece["listed"]) is not None:
        return '"{}"'.format(re.sub(r'(?<!\\)"', r'\\"', text))
    return " " if piece["space"] else ""


def _without_words_around_a_fence(text: str) -> str:
    """Words before and after a Markdown fence are dropped, unless a part of the lesson is among them."""
    if not (fenced := _FENCED.match(text)) or _SETTING.search(f"{fenced['before']}\n{fenced['after']}"):
        return text
    return "\n" * fenced["before"].count("\n") + "```" + fenced["lesson"]


def read_toml(text: str) -> dict[str, Any]:
    """Valid TOML is taken as it is. Any other gets plain quotes and spaces around its texts, and no fence."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # every line keeps its number, for the message if this fails too
        return tomllib.loads(_PIECE.sub(_mended, _without_words_around_a_fence(text)))
