"""What each statement declares: an equation by the form of its left side, a command by its first letters."""

import re

from hco_core.ode.arrays import Statement
from hco_core.ode.declarations import Declarations, Definition, Global, Item
from hco_core.ode.formulas import parsed
from hco_core.ode.limits import MAX_ARGUMENTS, MAX_ASSIGNMENTS, MAX_RESETS, MAX_SETS
from hco_core.ode.lines import COMMAND
from hco_core.ode.lists import is_number, items_of, refuse_decimal_comma, value_of, values_of
from hco_core.ode.spans import Span, checked_name, is_name

_UNSUPPORTED = {
    "ta": "table",
    "ma": "markov",
    "v": "volterra (an integral equation)",
    "sp": "special",
    "so": "solve (an algebraic equation)",
    "ex": "export (compiled code)",
    "gr": "group",
}
_LEFT_SIDE = re.compile(r"(?P<name>[^\s/'(]*+)(?P<space>\s*+)(?P<form>.*)")
_GLOBAL = re.compile(
    r"(?P<direction>[-+]?[0-9]++)(?=[\s{])\s*+(?:\{(?P<braced>[^{}]*+)\}|(?P<bare>[^{}]++))\s*+"
    r"\{(?P<assignments>[^{}]*+)\}(?P<rest>.*)"
)
_SET = re.compile(r"(?P<title>[^{}]*+)\{(?P<items>[^{}]*+)\}?(?P<rest>.*)")


def read_statement(statement: Statement, file: Declarations) -> None:
    line = statement.span
    if line.text[0] == "@":
        read_options(line, file)
    elif line.text[0] == '"':
        if action := _SET.match(line.text):
            _add_set(line.group(action, "rest"), line.group(action, "items"), file)
    elif re.match(r"0\s*=", line.text):
        raise line.refusal("algebraic equations (0=…) are not supported")
    elif (command := COMMAND.match(line.text)) and not re.match(r"!\s*+\w++\s*+=", line.text):
        if line.key.startswith("i") and " " not in command[0] and command.end() < len(line.text):
            file.notes.add(
                line, "this line is read, though XPPAUT misreads it for the tab after its first word"
            )
        read_command(line.group(command, 1), line.cut(command.end()), file)
    elif "=" in line.text:
        equals = line.text.index("=")
        _read_equation(line.cut(0, equals).stripped(), line.cut(equals + 1), statement.has_range, file)
    else:
        raise line.refusal(f"{line.quoted} is no equation and no command: a comment begins with #")


def read_options(line: Span, file: Declarations) -> None:
    refuse_decimal_comma(line)
    items = list(items_of(line.cut(1)))
    file.options += items
    seen_by_xppaut = {word.partition("=")[0] for word in re.split("[ ,]", line.key)[1:] if "=" in word[:-1]}
    for name, value in items:
        if (
            value
            and name.key in ("total", "t0", "dt")
            and (line.column > 1 or name.key not in seen_by_xppaut)
        ):
            file.notes.add(line, f"{name.quoted} is read, though XPPAUT skips it for its spacing")


def read_command(word: Span, rest: Span, file: Declarations) -> None:
    for letters, meaning in _UNSUPPORTED.items():
        if word.key.startswith(letters):
            reading = "" if meaning.startswith(word.key) else f"XPPAUT takes {word.quoted} for a command: "
            raise word.refusal(f"{reading}{meaning} is not supported")
    if word.key.startswith("p"):
        for name, value in values_of(rest, file.notes):
            file.add_parameter(name, value)
    elif word.key.startswith("n"):
        for name, value in values_of(rest, file.notes):
            file.numbers[file.declare(name)] = value
    elif word.key.startswith("w"):
        _read_wieners(word, rest, file)
    elif word.key.startswith("i"):
        file.starts += values_of(rest, file.notes, declares=False)
    elif word.key.startswith("au"):
        file.auxiliaries.append(_assignment(rest, file))
    elif word.key.startswith("g"):
        _read_global(word, rest, file)
    elif word.key.startswith("se"):
        if not (match := _SET.match(rest.text)):
            raise word.refusal("write a set as: set name {a=1, b=2}")
        _add_set(rest.group(match, "title"), rest.group(match, "items"), file)
    elif word.key.startswith("b"):
        file.notes.add_once(word, "boundary conditions are left out: the equations run from their start")
    elif word.key.startswith("on"):
        pass  # `only` chooses the columns that XPPAUT saves
    elif word.key.startswith("o"):
        file.notes.add(word, f"the options in the file {rest.quoted} are not read")
    else:
        file.notes.add(word, f"{word.quoted} is not a command, so the line is left out, as in XPPAUT")


def _read_wieners(word: Span, rest: Span, file: Declarations) -> None:
    if not "wiener".startswith(word.key):  # a line of prose, perhaps
        file.notes.add(word, f"{word.quoted} is read as wiener, as in XPPAUT: a comment begins with #")
    for name, value in items_of(rest):
        if not is_name(name) and name.text.isascii():
            file.notes.add(name, f"{name.quoted} is not a name, and is left out")
            continue
        file.add_wiener(name)
        if value:
            file.notes.add(
                name, f"the value of {name.quoted} is left out: a wiener is drawn anew at each step"
            )


def _read_equation(left: Span, right: Span, has_range: bool, file: Declarations) -> None:
    if left.text.startswith("!"):
        return file.define(file.derived, left.cut(1).stripped(), right)
    parts = _LEFT_SIDE.match(left.text)
    assert parts  # every part may be empty
    name, form = left.group(parts, "name"), "".join(parts["form"].lower().split())
    if parts["space"]:
        file.notes.add(left, f"this line is read, though XPPAUT misreads the space after {name.quoted}")
    if not form:
        file.define(file.fixed, name, right)
    elif form.startswith("''"):
        raise left.refusal("write a second derivative as two equations, such as x'=y and y'=…")
    elif form.startswith("'"):
        if form != "'":
            file.notes.add(left, f"{left.quoted} is the derivative of {name.text}, as in XPPAUT")
        file.define(file.slopes, name, right)
    elif name.key.startswith("d") and re.fullmatch(r"/d\w+", form):
        file.define(file.slopes, name.cut(1), right)
    elif form == "(t+1)":
        raise left.refusal("maps, such as x(t+1)=…, are not supported")
    elif form == "(0)" and has_range:
        file.array_starts.append(Definition(name, parsed(right, file.notes)))
    elif form == "(0)":
        file.starts.append((name, _start(name, right, file)))
    elif form.startswith("(") and form.endswith(")"):
        inside = left.cut(parts.start("form") + 1, len(left.text) - 1)
        file.define(file.functions, name, right, _arguments(inside))
    else:
        raise left.refusal(f"expected x', dx/dt, x(0), f(x) or a name before '=', not {left.quoted}")


def _start(name: Span, right: Span, file: Declarations) -> float:
    """The value in `x(0)=value`. XPPAUT keeps a formula there for the past of a delay, and starts at 0."""
    refuse_decimal_comma(Span.joined([right.replaced("="), right]))
    text = "".join(right.text.split())
    if not text:
        raise right.refusal(f"the start of {name.quoted} is missing")
    if is_number(text):
        value = value_of(Item(name, right.replaced(text)), file.notes)
        if value and re.match(r"\s+-|\s*\+|-\s", right.text):
            file.notes.add(name, f"{name.quoted} starts at {value:g}, though XPPAUT would start it at 0")
        return value
    if re.match(r"-[0-9.]|\s*+[0-9.]++(e[-+]?[0-9]++)?\s*+[-+*/^,)<>&|=]", right.key):
        return value_of(Item(name, right.stripped()), file.notes)
    file.notes.add(name, f"{name.quoted} is 0, as in XPPAUT: {right.stripped().quoted} is not a plain number")
    return 0.0


def _arguments(inside: Span) -> tuple[str, ...]:
    keys: list[str] = []
    for match in re.finditer(r"(?:^|,)([^,]*+)", inside.text):
        name = checked_name(inside.group(match, 1).stripped())
        if len(keys) == MAX_ARGUMENTS:
            raise name.refusal(f"a function has at most {MAX_ARGUMENTS} arguments")
        keys.append(name.key)
    return tuple(keys)


def _assignment(span: Span, file: Declarations) -> Definition:
    equals = span.text.find("=")
    if equals < 0 or not span.text[:equals].strip():
        raise span.stripped().refusal(f"expected name=formula, not {span.stripped().quoted}")
    return Definition(span.cut(0, equals).stripped(), parsed(span.cut(equals + 1), file.notes))


def _read_global(word: Span, rest: Span, file: Declarations) -> None:
    if not (match := _GLOBAL.match(rest.text)):
        raise word.refusal("write a reset as: global 1 v-30 {v=-65; u=u+2}")
    if match["direction"] not in ("1", "+1", "-1", "0"):
        raise rest.refusal("the direction of a reset is 1, -1 or 0")
    if len(file.resets) == MAX_RESETS:
        raise word.refusal(f"the file has more than {MAX_RESETS} resets")
    if match["rest"].strip("; "):
        file.notes.add(word, "what follows the closing '}' is left out, as in XPPAUT")
    condition = parsed(rest.group(match, "bare" if match["braced"] is None else "braced"), file.notes)
    inside = rest.group(match, "assignments")
    pieces = [inside.group(piece) for piece in re.finditer(r"[^;\s][^;]*+", inside.text)]
    if not 0 < len(pieces) <= MAX_ASSIGNMENTS:
        raise inside.refusal(f"a reset has 1 to {MAX_ASSIGNMENTS} assignments")
    assignments = [_assignment(piece, file) for piece in pieces]
    file.resets.append(Global(word, int(match["direction"]), condition, assignments))


def _add_set(title: Span, items: Span, file: Declarations) -> None:
    if len(file.sets) == MAX_SETS:
        raise title.refusal(f"the file has more than {MAX_SETS} sets")
    file.sets.append((title, list(items_of(items))))
