"""Mistakes, what is not supported, and the limits: each is refused with its place."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hco_core.base.errors import InputError
from hco_core.ode import limits
from hco_core.ode.reading import MAX_BYTES, decoded, read_system
from hco_core.ode.terms import OPERAND_COUNTS, in_order
from tests.ode.evaluating import slopes_at_start
from tests.ode.samples import FILES, RESET_FILE


def refusal_of(text):
    with pytest.raises(InputError) as refusal:
        read_system(text)
    return str(refusal.value)


@pytest.mark.parametrize(
    ("lines", "column", "words"),
    [
        ("y'=2*gnaa", 6, "unknown name 'gnaa': did you mean gNa?"),
        ("y'=epx(1)", 4, "did you mean exp?"),
        ("y[1..2]'=y[j]+y[j+1]", 15, "unknown name 'y3'"),
        ("y'=gna(1-x)", 4, "is a * missing"),
        ("y'=exp", 4, "is a function"),
        ("y'=max(1)", 4, "takes 2 arguments, not 1"),
        ("y'=2x", 5, "expected an operator"),
        ("y'=(1+x", 4, "never closed"),
        ("y'=1+x)", 7, "closes nothing"),
        ("y'=1+", 6, "the formula ends"),
        ("y'=x=1", 5, "write =="),
        ("y'=τ", 4, "not 'τ'"),
        ("y'=if(x)then(1)", 16, "'else'"),
        ("y'=q\naux q=1", 4, "is an aux"),
        ("y'=i'", 4, "inside sum"),
        ("y'=1e999", 4, "too large"),
        ("y'=x+1/0", 4, "not a finite number"),
        ("y'=x*(-1)^.5", 4, "not a finite number"),
        ("y''=1", 1, "two equations"),
        ("y/dt=1", 1, "expected x'"),
        ("f(x)", 1, "no equation"),
        ("f(1)=2", 3, "not a name"),
        ("par GNA=2", 5, "already declared on line 1 as 'gNa'"),
        ("x=2", 1, "already declared on line 2"),
        ("par t=2", 5, "word of the language"),
        ("par τ=2", 5, "not a name"),
        ("par a=0,5", 8, "decimal point"),
        ("x(0)=0,5", 7, "decimal point"),
        ("par a=nan", 7, "finite"),
        ("par a=1e999", 7, "finite"),
        ("init xx=1", 6, "did you mean x?"),
        ("init x(0)=1", 6, "not a name"),
        ("init gna=1", 6, "no differential equation"),
        ("y[1..2](0)=x\ny[1..2]'=1", 12, "not on time or a variable"),
        ("aux x", 5, "name=formula"),
        ("q=q+1", 3, "in terms of itself"),
        ("!q=x", 2, "remove the !"),
        ("f(u)=f(u-1)\ny'=f(1)", 6, "recursion"),
        ("y'=sum(0,gna)of(1)", 10, "must be constant"),
        ("y'=sum(0,1)of(sum(0,1)of(1))", 15, "inside a sum"),
        ("y'=shift(x,gna)", 12, "must be constant"),
        ("y'=shift(x,2)", 4, "leads past"),
        ("y[j]'=1", 2, "needs a range"),
        ("y[1..n]'=1", 2, "not a range"),
        ("y[1..2]'=x[2*j]", 11, "not an index"),
        ("y[1..2]'=x[1..3]", 11, "one range"),
        ("%[1..2]\ny[j]'=1", 1, "never ends"),
        ("set s {x=1\nset r {x=2}", 7, "never closed"),
        ("global x {x=1}", 1, "write a reset as"),
        ("global 2 x {x=1}", 8, "direction"),
        ("global 0 x {x=1}", 1, "exactly on 0"),
        ("global 1 x {xx=1}", 13, "did you mean x?"),
        ("global 1 x {q=1}\nq=2", 13, "only variables and parameters"),
        ("@ total=-1", 3, "positive"),
        ("@ dt=-.1", 3, "positive"),
        ("@ meth=discrete", 3, "discrete"),
        ("@ tor_per=1,fold=x", 13, "fold"),
        ("y(t+1)=y", 1, "maps"),
        ("y'=delay(x,1)", 4, "delay"),
        ("y'=ran(1)", 4, "ran"),
        ("y'=besselj(0,x)", 4, "besselj"),
        ("y(t)=int{exp(-t)#y}", 6, "integrals"),
        ("y'=int[.5]{y}", 4, "integrals"),
        ("volterra y=1", 1, "volterra"),
        ("wiener w, GNA", 11, "already declared"),
        ("wiener w[0..64]", 8, "more than 64 wiener names"),
        ("!q=2*w\nwiener w", 2, "depends on a wiener"),
        ("global 1 x-w {x=0}\nwiener w", 1, "cannot have a wiener"),
        ("global 1 x-1 {w=0}\nwiener w", 15, "only variables and parameters"),
        ("init w=1\nwiener w", 6, "cannot have a start"),
        ("table w % 3 0 2 t", 1, "table"),
        ("markov z 2", 1, "markov"),
        ("special k=conv(even,1,1,w,x)", 1, "special"),
        ("0=x-1", 1, "algebraic"),
        ("solve y=1", 1, "solve"),
        ("export {x} {y}", 1, "export"),
        ("#include other.ode", 1, "#include"),
    ],
)
def test_a_refusal_has_its_place(lines, column, words):
    message = refusal_of(f"par gNa=1\nx'=1\n{lines}")
    assert message.startswith(f"line 3, column {column}: ")
    assert words in message


def test_the_place_in_a_continued_line():
    assert refusal_of("x'=1+\\\n  2*y").startswith("line 2, column 5: unknown name 'y'")


def test_a_swap_of_parameters_in_a_reset():
    assert "old and the new" in refusal_of(RESET_FILE % "a=b;b=a")


def test_an_old_style_file_with_too_few_equations():
    assert "old style" in refusal_of("2\nvar x,y\node y")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b" \r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not plain text"),
        (b"{\\rtf1 x'=1}", "not plain text"),
        (b"\xff\xfex", "not plain text"),
        (b"#" * (MAX_BYTES + 1), "larger"),
        (b"\xb5" * MAX_BYTES, "larger"),
        (b"par a=1", "no differential equation"),
    ],
    ids=range(7),
)
def test_what_is_no_model(data, words):
    with pytest.raises(InputError, match=words):
        read_system(decoded(data))


def lines_of(pattern, count):
    return "".join(pattern.format(k=k, next=k + 1) + "\n" for k in range(count))


def long_sum(terms):
    """Of so many distinct terms, if that is odd."""
    return "x" + "".join(f"+{k}" for k in range(terms // 2))


# A file of size n, and the largest n that is read.
SIZES = {
    "lines": (lambda n: "x'=1" + "\n#" * (n - 1), limits.MAX_LINES),
    "characters": (lambda n: "x" * n + "'=1", limits.MAX_NAME_LENGTH),
    "equations": (lambda n: f"x[1..{n}]'=1", limits.MAX_EQUATIONS),
    "parameters": (lambda n: "x'=1\n" + lines_of("par a{k}=1", n), limits.MAX_PARAMETERS),
    "members": (lambda n: f"x'=1\nq[1..{n}]=1", limits.MAX_ARRAY_LENGTH),
    "a sum has": (lambda n: f"x'=sum(1,{n})of(x)", limits.MAX_ARRAY_LENGTH),
    "arguments": (lambda n: f"x'=1\nf({','.join(f'a{k}' for k in range(n))})=1", limits.MAX_ARGUMENTS),
    "resets": (lambda n: "x'=1\n" + "global 1 x {x=0}\n" * n, limits.MAX_RESETS),
    "assignments": (lambda n: "x'=1\nglobal 1 x {" + "x=0;" * n + "}", limits.MAX_ASSIGNMENTS),
    "sets": (lambda n: "x'=1\n" + "set s {x=0}\n" * n, limits.MAX_SETS),
    "formula is longer": (lambda n: "x'=" + "1".rjust(n), limits.MAX_FORMULA_LENGTH),
    "formula is nested": (lambda n: "x'=" + "sin(" * n + "x" + ")" * n, limits.MAX_NESTING),
    "functions are nested": (
        lambda n: f"x'=f0(x)\nf{n - 1}(u)=u\n" + lines_of("f{k}(u)=f{next}(u)", n - 1),
        limits.MAX_DEPTH,
    ),
    "equations and resets": (lambda n: "x'=" + long_sum(n), limits.MAX_TERMS - 1),
    "aux and fixed": (lambda n: "x'=1\nq=" + long_sum(n), limits.MAX_OUTPUT_TERMS - 1),
}


@pytest.mark.parametrize("words", SIZES)
def test_a_limit(words):
    file_of, largest = SIZES[words]
    read_system(file_of(largest))
    assert re.match(rf"line \d+.*{words}", refusal_of(file_of(largest + 1)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x'=f0(x)\nf40(u)=u+1\n" + lines_of("f{k}(u)=f{next}(f{next}(u))", 40), "parts"),
        ("x'=1\n%[1..500]\n" + "only x\n" * 30 + "%", "arrays written out"),
        ("x'=1\nonly x[1..500]" + " x" * 1000, "arrays written out"),
        ("x'=" + "-" * 5000 + "1", "nested"),
    ],
    ids=range(4),
)
def test_a_small_file_cannot_grow_without_bound(text, words):
    assert words in refusal_of(text)


def test_repeated_calls_and_long_chains_are_cheap():
    assert (
        slopes_at_start("x'=f0(1)\nf40(u)=u\n" + lines_of("f{k}(u)=f{next}(u)+f{next}(u)", 40))["x"] == 2**40
    )
    chain = read_system("x'=q0\n" + lines_of("q{k}=q{next}+1", 2000) + "q2000=x")
    assert (len(chain.notes), chain.notes[-1][-23:]) == (limits.MAX_NOTES, "more notes from here on")


PIECES = [
    *"()[]{}=,;'\"#%@!\\+-*/^<>&| \n\t.019xajt\u2212\0",
    "..",
    "(0)",
    "1e308",
    "if(",
    "sum(",
    "i'",
    "par ",
]
TEXTS = [text for text, _, _ in FILES.values()] + [RESET_FILE % "x=q;a=1" + "set s {a=1}\n@ total=5"]
EDITS = st.lists(
    st.tuples(st.integers(0, 200), st.integers(0, 3), st.sampled_from(["", *PIECES])), max_size=4
)


@settings(max_examples=500)
@given(st.sampled_from(TEXTS), EDITS)
def test_a_damaged_file_is_read_or_refused(text, edits):
    for place, length, piece in edits:
        place %= len(text) + 1
        text = text[:place] + piece + text[place + length :]
    try:
        system = read_system(text)
    except InputError as error:
        assert re.match(r"line \d+, column \d+: |the file ", str(error))
        return
    terms = in_order([*system.slopes.values(), *system.outputs.values()])
    assert all(len(term.operands) == OPERAND_COUNTS.get(term.operation, 0) for term in terms)
    assert all(math.isfinite(term.value) for term in terms)
    assert {term.name for term in terms} <= {"", *system.start, *system.parameters}
    assert {*system.slopes, *system.parameters, *system.outputs} <= system.spellings.keys()


AWKWARD = st.text("x'=1 \r\n\0\x1a\ufeffµ")
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32-be"])


@given(st.binary() | st.builds(str.encode, AWKWARD, ENCODINGS))
def test_decoding_twice_changes_nothing(data):
    try:
        text = decoded(data)
    except InputError:
        return
    assert decoded(text.encode()) == text
