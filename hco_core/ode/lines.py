"""From a file's text to its statements: continued lines joined, comments dropped, nothing after `done`."""

import re
from collections import deque
from collections.abc import Iterator

from hco_core.base.errors import InputError
from hco_core.ode.limits import MAX_LINES
from hco_core.ode.spans import Notes, Span

BLOCK_START = re.compile(r"%\s*+(?=\[[^\[\]]*\.\.)")
# A word is a command unless the next sign makes it the left side of an equation.
COMMAND = re.compile(r"([^\s=/'(]++)(?:$|\s++(?![=']|/\s*d\w*\s*=|\([\w\s,+]*\)\s*=))", re.I)
# What pasting from a paper leaves. One character stands for one, so that columns stay true.
_PASTED = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u2019\u2032\u00b4", "'")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u00d7\u00b7\u22c5\u2217", "*")
    | dict.fromkeys("\u00a0\u200b\u2060\ufeff\x1a", " ")
)
_TRAILING_COMMENT = re.compile(r"#|(?<=\s)%")
_COMMENTED_START = re.compile(r"\w++\(0\)\s*+=\s*+[0-9.][-+0-9.eE]*+\s*+[#%]")


def statements_of(text: str, notes: Notes) -> Iterator[Span]:
    """Of the comments, those with `"` and an action stay, as do the `%` lines around a block."""
    rows = text.translate(_PASTED).removesuffix("\n").split("\n")
    if len(rows) > MAX_LINES:
        raise InputError(f"line {MAX_LINES + 1}: the file has more than {MAX_LINES} lines")
    waiting = deque(Span.of_line(row, number) for number, row in enumerate(rows, 1))
    while waiting:
        line = waiting.popleft().stripped()
        if re.match(r"#include\s", line.text):
            raise line.refusal("#include is not supported: paste the other file's lines here")
        if line.text.startswith(("#", "%", '"')):
            _skip_continued_comment(line, waiting, notes)
            if BLOCK_START.match(line.text):
                yield _without_comment(line)
            elif line.text[0] == "%":
                yield line.cut(0, 1)
            elif line.text[0] == '"' and "{" in line.text:
                yield line
            continue
        line = _continued(line, waiting, notes)
        if _begins_with_command(line, "d"):
            return _note_the_rest(line, waiting, notes)
        if _begins_with_command(line, "se", "g"):
            line = _up_to_closing_brace(line, waiting, notes)
        if line.text:
            yield line


def _begins_with_command(line: Span, *letters: str) -> bool:
    return line.key.startswith(letters) and COMMAND.match(line.text) is not None


def _without_comment(line: Span) -> Span:
    comment = _TRAILING_COMMENT.search(line.text)
    return line.cut(0, comment.start()).stripped() if comment else line


def _is_code(line: Span) -> bool:
    return line.text.lstrip()[:1] not in ("", "#", "%", '"')


def _skip_continued_comment(line: Span, waiting: deque[Span], notes: Notes) -> None:
    """XPPAUT continues any line but the first that has a backslash, even the one in "\\alpha"."""
    if line.line == 1:
        return
    while line.text.rstrip().endswith("\\") and waiting:
        line = waiting.popleft()
        if _is_code(line):
            notes.add(line, "this line is left out, as in XPPAUT: a backslash continues the comment above")
    if "\\" in line.text and waiting and _is_code(waiting[0]):
        notes.add(waiting[0], "this line is read, though XPPAUT skips it for the backslash in the line above")


def _continued(line: Span, waiting: deque[Span], notes: Notes) -> Span:
    pieces: list[Span] = []
    while True:
        if _COMMENTED_START.match(line.text):
            notes.add(line, "this start is read, though XPPAUT would take 0 because of the comment after it")
        line = _without_comment(line)
        backslash = line.text.find("\\")
        if backslash < 0:
            return Span.joined([*pieces, line]).stripped()
        pieces.append(line.cut(0, backslash))
        if line.text[backslash:].replace("\\", "").strip():
            notes.add(line, "what follows the backslash is left out, as in XPPAUT")
        line = waiting.popleft() if waiting else line.cut(len(line.text))


def _up_to_closing_brace(line: Span, waiting: deque[Span], notes: Notes) -> Span:
    pieces = [line]
    if line.text.rfind("{") > line.text.rfind("}"):
        while "}" not in (pieces[-1].text if len(pieces) > 1 else ""):
            if not waiting or "{" in waiting[0].text.partition("#")[0]:
                raise line.cut(line.text.rfind("{")).refusal("this '{' is never closed")
            following = _continued(waiting.popleft(), waiting, notes)
            pieces += [following.replaced(" "), following]
    return Span.joined(pieces)


def _note_the_rest(done: Span, rest: deque[Span], notes: Notes) -> None:
    if any(_is_code(line) and "=" in line.text for line in rest):
        word = done.cut(0, len(done.text.split()[0]))
        notes.add(done, f"{word.quoted} ends the file, as in XPPAUT: the lines after it are left out")
        notes.on_the_end = f"line {done.line}: {word.quoted} ends the file"
        if word.key != "done":
            notes.on_the_end += (
                ", since XPPAUT reads a line that begins with d as done; a comment begins with #"
            )
