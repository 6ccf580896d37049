"""How `wiener` is read, and where it acts."""

import pytest

from hco_core.ode.reading import read_system
from hco_core.ode.wiener import is_shaken
from tests.ode.evaluating import value_of


@pytest.mark.parametrize(
    "lines", ["wiener w1, W2", "WIENER W1 w2", "w w1\nwie\tw2", "wiener w[1..2]", "%[1..2]\nwiener w[j]\n%"]
)
def test_the_names_are_declared_in_any_form(lines):
    system = read_system(f"q=2*w1\nx'=q+W2\naux y=w2\n{lines}")
    assert (system.wieners, system.parameters, system.notes) == (("w1", "w2"), {}, ())
    assert value_of(system.slopes["x"], {"w1": 3, "w2": 1}) == 7


def test_the_old_style_has_them_too():
    assert read_system("1\nvariables x=0\nwiener n\node -x+n\ndone").wieners == ("n",)


def test_an_equation_for_w_declares_none():
    assert read_system("w' = -w\nw (0)=1\nwinf = 2").wieners == ()


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("x'=w\nwith some noise", "'with' is read as wiener"),
        ("x'=w\nwiener u=3", "the value of 'u' is left out"),
        ("x'=w\n@ meth=cvode", "XPPAUT draws none with the method 'cvode'"),
        ("x'=sqrt(x)*(2*w)\n@ meth=Euler", "Stratonovich"),
        ("x'=(2*w-x)/3\n@ meth=Euler", None),
        ("x'=x*w\n@ meth=rk4", None),
    ],
)
def test_what_may_surprise_is_noted(lines, words):
    notes = read_system(f"wiener w\n{lines}").notes
    assert [words in note for note in notes] == [True] * bool(words)


@pytest.mark.parametrize(
    ("formula", "acts"),
    [
        ("off*w-x", False),
        ("(x-w*on*off)/on", False),
        ("sqrt(2*off*x/on)*w", False),
        ("(on-1)*w*x", False),
        ("if(off>0)then(w)else(x)", False),
        ("w*if(on)then(off)else(x)", False),
        ("heav(off-1)*w", False),
        ("on*w", True),
        ("off*w+u", True),
        ("(off+x)*w", True),
        ("heav(t-5)*w", True),
        ("if(w>0)then(off)else(on)", True),
        ("w/off", True),
    ],
)
def test_parameters_can_switch_the_noise_off(formula, acts):
    system = read_system(f"par on=1, off=0\nwiener w, u\nx'={formula}")
    assert is_shaken(system.slopes.values(), system.wieners, system.parameters) == acts
