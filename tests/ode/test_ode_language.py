"""What a file means, and the notes on what could be read in two ways."""

import pytest

from hco_core import Scenario
from hco_core.export.programs import xppaut_file
from hco_core.ode.reading import decoded, read_system
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, in_order, names_in
from tests.ode.evaluating import after_reset, slopes_at_start, value_of
from tests.ode.samples import CONSTANTS, FILES, FORMULAS, NOT_IN_XPPAUT_6, RESET_FILE, RESETS

ALL_FORMULAS = FORMULAS | NOT_IN_XPPAUT_6


@pytest.mark.parametrize("command", ["par", "number"])
@pytest.mark.parametrize("formula", ALL_FORMULAS)
def test_a_formula(formula, command):
    text = f"{command} {CONSTANTS}\nx'={formula}"
    assert slopes_at_start(text)["x"] == pytest.approx(ALL_FORMULAS[formula])
    assert command == "par" or read_system(text).slopes["x"].operation == NUMBER


@pytest.mark.parametrize("title", FILES)
def test_a_file(title):
    text, start, slopes = FILES[title]
    assert list(read_system(text).start.values()) == start
    assert list(slopes_at_start(text).values()) == slopes


@pytest.mark.parametrize(
    "text",
    [
        "par a = 1 ,\tb\t=\t2\nx'=a+b",
        "par a=1; b=2\nx'=a+b # the sum",
        "par a=1, b=2 % c=3\ndx / dt = a+b",
        "par a=1, \\\n b=2\nx\u2019=a+b",
        "f(u,w)=arg1+arg2\nx'=f(1,2)",
        "! a = 3\nx'=a",
        "par pi=3\nx'=pi",
        "erf(u)=u\nx'=erf(3)",
        "unused(u)=ran(u)\nx'=3",
    ],
)
def test_what_people_type(text):
    assert slopes_at_start(text) == {"x": 3}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings(encoding, line_end):
    text = "# 5 µA – é\nx'=1\n"
    assert decoded(text.replace("\n", line_end).encode(encoding)) == text


def test_bytes_that_only_latin_1_has_and_the_end_of_a_dos_file():
    assert decoded(b"# \x81\xb5\nx'=1\x1a") == "# \x81µ\nx'=1"


def test_equal_terms_are_one_and_numbers_are_folded():
    system = read_system("number n=1\npar a=1\nf(u)=exp(u*a)\nq=x*a\nx'=f(x)\ny'=exp(q)\nz'=x^(n+2)")
    assert system.slopes["x"] is system.slopes["y"]
    assert system.slopes["z"].operands[1].value == 3
    assert names_in(system.slopes.values(), PARAMETER) == list(system.parameters) == ["a"]


def test_steps_can_be_found():
    slopes = read_system("x'=heav(t-5)\ny'=t>=x\nz'=mod(t,7)").slopes
    assert [term.operation for term in slopes["y"].operands[0].operands] == [TIME, "variable"]
    assert slopes["x"].operands[0].operation == "<"
    assert [term.operation for term in in_order([slopes["z"]])].count("floor") == 1


def test_a_branch_that_is_never_taken_may_divide_by_zero():
    assert slopes_at_start("f(u)=if(u==0)then(1)else(u/(exp(u)-1))\nx'=f(0)") == {"x": 1}


def test_outputs_and_spellings():
    system = read_system(
        "par gNa=2\nQ=3\nR=4\n!K=gna\nf(u)=5\nVs'=0\naux r=6\naux F=f(0)\naux GNA=gna\naux vs=vs\naux vs=7"
    )
    outputs = {name: value_of(term, system.parameters) for name, term in system.outputs.items()}
    assert list(outputs.items()) == [("r", 6), ("f", 5), ("gna", 2), ("vs_line11", 7), ("q", 3), ("k", 2)]
    assert list(system.spellings.values()) == ["gNa", "Q", "R", "K", "f", "Vs", "vs_line11"]


@pytest.mark.parametrize("assignments", RESETS)
def test_a_reset(assignments):
    system = read_system(RESET_FILE % assignments)
    values = after_reset(system, system.resets[0])
    assert [values[name] for name in "xyab"] == RESETS[assignments]


def test_forms_of_reset():
    system = read_system("x[1..2]'=1\nglobal -1 {x[1..2]-1} {x[j]=0;}\nglobal 0 t {x1=1;\n x2=2}")
    forms = [(one.direction, [name for name, _ in one.assignments], one.line) for one in system.resets]
    assert forms == [(-1, ["x1"], 2), (-1, ["x2"], 2), (0, ["x1", "x2"], 3)]
    assert system.notes == ()


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ("", (20, 0, 0.05)),
        ("@ TOTAL=1e3,dtmin=1,dt=.1 t0=-5, dtmax=2, meth=cvode, rtol=1, trans=0", (1000, -5, 0.1)),
        ("@ total=5\n@ totaltime=6,tor_per=1", (6, 0, 0.05)),
    ],
)
def test_times(options, times):
    system = read_system(f"x'=1\n{options}")
    assert ((system.total, system.t0, system.dt), system.notes) == (times, ())


def test_sets():
    system = read_system(
        "par a=1\nx'=a\nset One {A=2, x=3,\n total=50, xhi=50, dt=1}\nset view {yhi=3}\n"
        f'" {{a=4}} Figure\t\x07<b>1\n" {{a=5}} {"w" * 50}\n" {{a=6}} {"w" * 50}\n" a set {{of words}}'
    )
    assert system.sets == {
        "One": {"a": 2, "x": 3, "@total": 50},
        "Figure <b>1": {"a": 4},
        "w" * 40: {"a": 5},
        "w" * 36 + " (2)": {"a": 6},
    }
    assert system.notes == ()


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("par b=1/3", "'b' is 1, as in XPPAUT"),
        ("par b", "has no value"),
        ("par b=1 (mV)", "'(mV)' is not a name"),
        ("par b=1;c=2", "';'"),
        ("x(0)=a+1", "'x' is 0, as in XPPAUT"),
        ("x(0) = -5", "starts at -5, though XPPAUT"),
        ("x(0)=5 # mV", "because of the comment"),
        ("x (0)=5", "the space"),
        ("y[1](0)=5\ny1'=0", "no range"),
        ("init\tx=1", "the tab"),
        ("init x=1, x=2", "second start, 2"),
        ("q=r\nr=x", "'r' is used before"),
        ("!q=r\nr=a", "'r' is used before"),
        ("q=x<a+1", "comparison comes before"),
        ("q=2*x<a", "comparison comes before"),
        ("q=-x<a", "comparison comes before"),
        ("q=x^a^2", "(a^b)^c"),
        ("q=x&not(a)", "misreads this 'not'"),
        ("q=1\\ +2\n", "follows the backslash"),
        ("y'(x)=1", "derivative of y"),
        ("aux K.E.=x", "called K_E_"),
        ("par a/b=2", "called a_b"),
        ("a q=x", "not a command"),
        ("b x-1\nbdry x'", "boundary conditions"),
        ("option my.opt", "'my.opt'"),
        ("described below\ny'=1", "'described' ends the file"),
        ("global 0 t-5 {x=1}", "may miss this reset"),
        ("global 1 x {arret=1}", "the run goes on"),
        ("global 1 x {x=1} a=2", "follows the closing"),
        ("@ trans=100", "from its start"),
        ("@ poimap=section", "Poincaré"),
        ("@ range=1", "one run"),
        ("@ a=2", "options only"),
        ("@ tot=2", "did you mean total?"),
        ("@ total = 2", "spacing"),
        ("@total=2", "spacing"),
        (" @ total=2", "spacing"),
        ("set s {aa=2}", "left out of the set"),
        ("set s {a=2,meth=discrete}", "left out of the set"),
    ],
)
def test_a_note(lines, words):
    (note,) = read_system(f"par a=1\nx'=a\n{lines}").notes
    assert note.startswith("line 3: ")
    assert words in note


def test_a_comment_that_swallows_a_line_has_a_note():
    (note,) = read_system(FILES["a continued comment"][0]).notes
    assert note.startswith("line 3: this line is left out")


def test_a_backslash_inside_a_comment_swallows_nothing():
    system = read_system("x'=1\n# \\alpha\nx(0)=5")
    assert system.start == {"x": 5}
    assert system.notes[0].startswith("line 3: this line is read, though")


def test_what_is_plain_has_no_note():
    assert read_system("x'=(x<1)*2+(x>0&x<2|t>1)-x^2\nonly x\ndone\nThe end.").notes == ()


@pytest.mark.parametrize("changes", [{}, {"neurons": 8}, {"neurons": 3, "pulses": [(1, 100, 50, -2)]}])
def test_our_own_exports(changes):
    scenario = Scenario(**changes)
    system = read_system(xppaut_file(scenario))
    assert (len(system.slopes), system.total, system.notes) == (8 * scenario.neurons, scenario.duration, ())
