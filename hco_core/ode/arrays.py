"""Arrays written out: a line with `x[1..n]`, or a block between `%[1..n]` and `%`, once for each j."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hco_core.ode.limits import MAX_ARRAY_LENGTH, MAX_EXPANDED_CHARACTERS, MAX_LINES
from hco_core.ode.lines import BLOCK_START
from hco_core.ode.spans import Notes, Span

_BRACKETS = re.compile(r"\[([^\[\]]*+)\]")
_RANGE = re.compile(r"([-+]?[0-9]{1,9})\.{2,3}([-+]?[0-9]{1,9})")
_INDEX = re.compile(r"(?P<fixed>[-+]?[0-9]{1,9})|j(?:(?P<add>[-+][0-9]{1,9})|\*(?P<times>[0-9]{1,9}))?")
_INTEGRAL = re.compile(r"\bint\s*+(\{|\[[^\[\]]*+\]\s*+\{)", re.I)


class Statement(NamedTuple):
    span: Span
    has_range: bool = False  # of its own, as opposed to a block's


def written_out(lines: Iterable[Span], notes: Notes) -> Iterator[Statement]:
    characters = 0
    for count, (line, j, has_range) in enumerate(_repeated(iter(lines)), 1):
        characters += len(line.text)
        if count > MAX_LINES or characters > MAX_EXPANDED_CHARACTERS:
            raise line.refusal(
                f"with its arrays written out, the file has more than {MAX_LINES} lines "
                f"or {MAX_EXPANDED_CHARACTERS} characters"
            )
        if j is None and re.match(r"\w++\[[0-9]++\]\(0\)", line.text):
            notes.add(line, "this start is read, though XPPAUT skips one that has an index but no range")
        yield Statement(line if line.text[0] == '"' else _indexed(line, j), has_range)


def _repeated(lines: Iterator[Span]) -> Iterator[tuple[Span, int | None, bool]]:
    for line in lines:
        if BLOCK_START.match(line.text):
            if (indices := _range_in(line)) is None:
                raise line.refusal("a block begins with a range, such as %[1..4]")
            block = _block(line, lines)
            yield from ((member, j, False) for j in indices for member in block)
        elif line.text[0] == "%":
            continue
        elif line.text[0] != '"' and (indices := _range_in(line)):
            yield from ((line, j, True) for j in indices)
        else:
            yield line, None, False


def _block(start: Span, lines: Iterator[Span]) -> list[Span]:
    block: list[Span] = []
    for line in lines:
        if line.text == "%":
            return block
        if line.text[0] != '"' and _range_in(line):
            raise line.refusal("a block cannot hold another range: end it first, with a line of %")
        block.append(line)
    raise start.refusal("this block never ends: put a line of % after it")


def _range_in(line: Span) -> range | None:
    found = None
    for brackets in _BRACKETS.finditer(line.text):
        if ".." not in brackets[1]:
            continue
        where = line.group(brackets)
        if not (ends := _RANGE.fullmatch("".join(brackets[1].split()))):
            raise where.refusal(f"{where.quoted} is not a range: write two whole numbers, as in [1..4]")
        first, last = map(int, ends.groups())
        step = 1 if first <= last else -1
        indices = range(first, last + step, step)
        if len(indices) > MAX_ARRAY_LENGTH:
            raise where.refusal(f"an array has at most {MAX_ARRAY_LENGTH} members")
        if found and found != indices:
            raise where.refusal("a line can have only one range")
        found = indices
    return found


def _indexed(line: Span, j: int | None) -> Span:
    """Each pair of brackets replaced by its number. They are mere text: `v[j]` is `v3`, and `[j]` is 3."""
    if integral := _INTEGRAL.search(line.text):
        raise line.group(integral).refusal("integrals (int{…}) are not supported")
    pieces, done = [], 0
    for brackets in _BRACKETS.finditer(line.text):
        where = line.group(brackets)
        index = _INDEX.fullmatch("j" if ".." in brackets[1] else "".join(brackets[1].lower().split()))
        if index and index["fixed"]:
            number = int(index["fixed"])
        elif j is None:
            if index:
                raise where.refusal(f"{where.quoted} needs a range on its line, such as [1..4]")
            continue  # a unit, perhaps; in a formula it is refused later
        elif index:
            number = j * int(index["times"] or 1) + int(index["add"] or 0)
        else:
            raise where.refusal(f"{where.quoted} is not an index: write [j], [j+1], [j-1], [j*2] or [3]")
        pieces += [line.cut(done, brackets.start()), where.replaced(str(number))]
        done = brackets.end()
    return Span.joined([*pieces, line.cut(done)]) if pieces else line
