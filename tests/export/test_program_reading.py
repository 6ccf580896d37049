"""An XPPAUT file or a Brian2 script opens as the scenario that it would run, or is refused."""

import re
import textwrap

import pytest

from hco_core import InputError, Scenario
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.export.reopening import read_file
from hco_core.formats.settings import scenario_of
from tests.export.test_programs import FOR_XPPAUT
from tests.rig import ROOT

# The samples were written by the releases in their names.
LONE = Scenario(
    neurons=1,
    initial="calm",
    tau_h_floor=22.7,
    pulses=[(2, 5, 5, 1), (1, 50, 200, -2)],
    g_ca2=1,
    i2=3,
    g=0.3,
)
CIRCUIT = Scenario(
    neurons=3,
    i3=0.1,
    i7=1,
    g_ca2=1.6,
    synapses=[(1, 2, 1), (2, 1, 2, -70), (3, 1, 0), (2, 3, 0.3, 0)],
    gaps=[(1, 3, 0.005)],
    pulses=[(3, 300, 80, -1)],
)
SAMPLES = {"lone-1.0": LONE, "circuit-2.2": CIRCUIT, "circuit-2.4": CIRCUIT}
HARMLESS = {
    "as written": str.encode,
    "Windows": lambda text: text.replace("\n", " \r\n").encode("utf-16"),
    "comments": lambda text: f"# par g=9\n{text}\n# g = 9\n".encode("utf-8-sig"),
    "e-mail": lambda text: f"Ann wrote:\n{textwrap.indent(text, '> ')}\nThanks, it's fine.".encode(),
    "fence": lambda text: f"Voilà:\n```\n{textwrap.indent(text, '    ')}```".encode("cp1252"),
    "spaces": lambda text: re.sub(
        r"^(\w+'?)=", r"\1 = ", text.replace("(v1-", "( v1 - "), flags=re.M
    ).encode(),
}


def sample(name):
    return (ROOT / "tests/data/programs" / name).read_text()


def edited(kind, old, new):
    text = SCENARIO_WRITERS[kind](CIRCUIT)
    assert text.count(old) == 1
    return text.replace(old, new).encode()


def opened(data):
    stored = read_file(data)
    return scenario_of(stored.settings), stored.notes


@pytest.mark.parametrize("handling", HARMLESS)
@pytest.mark.parametrize("kind", ["ode", "py"])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_stored_program_opens_whole(name, kind, handling):
    assert opened(HARMLESS[handling](sample(f"{name}.{kind}"))) == (SAMPLES[name], ())


@pytest.mark.parametrize("kind", ["ode", "py"])
@pytest.mark.parametrize("name", FOR_XPPAUT)
def test_a_program_opens_without_its_stamp(name, kind):
    scenario = FOR_XPPAUT[name]
    text = SCENARIO_WRITERS[kind](scenario)
    assert opened(text.encode()) == (scenario, ())
    unstamped, _ = opened(re.sub("# hco-lab.*", "", text).encode())
    assert SCENARIO_WRITERS[kind](unstamped).split("# hco-lab")[0] == text.split("# hco-lab")[0]
    assert (unstamped.replace(pulses=scenario.pulses, initial=scenario.initial)) == scenario
    assert sorted(unstamped.pulses) == sorted(scenario.pulses)


def test_a_named_start_still_follows_the_number_of_neurons():
    circuit, _ = opened(sample("circuit-2.4.ode").encode())
    assert circuit.replace(neurons=4) == CIRCUIT.replace(neurons=4)


@pytest.mark.parametrize(
    ("kind", "old", "new", "changes"),
    [
        ("ode", "par g=1.5", "PAR G = 0,25  # weaker", {"g": 0.25}),
        ("ode", "par gca=1.75\npar gca2=1.6", "p gca=1, gca2=2", {"g_ca": 1, "g_ca2": 2}),
        ("ode", "temperatu=309.15", "temperatu=300", {"temperature": 300}),
        ("ode", "gel13=0.005", "gel13=1e-2", {"gaps": [(1, 3, 0.01)]}),
        ("ode", "init v1=-70", "init v1=-65", {"initial": (-65, *CIRCUIT.initial[1:])}),
        ("ode", "total=4000", "total=900", {"duration": 900}),
        ("ode", "+(-1)*(heav(t-300)", "-2.5*(heav(t-300.1)", {"pulses": [(3, 300.1, 79.9, -2.5)]}),
        ("py", '"g": 1.5', "'g': 2", {"g": 2}),
        (
            "py",
            '"e_syn_2_3": 0.0',
            '"e_syn_2_3": -5',
            {"synapses": [*CIRCUIT.synapses[:2], (2, 3, 0.3, -5), (3, 1, 0)]},
        ),
        ("py", "DURATION_MS = 4000.0", "DURATION_MS = 10_000", {"duration": 10_000}),
        ("py", "t<380*ms", "t<500*ms", {"pulses": [(3, 300, 200, -1)]}),
    ],
)
def test_an_edited_number_is_applied(kind, old, new, changes):
    scenario, (note,) = opened(edited(kind, old, new))
    assert scenario == CIRCUIT.replace(**changes)
    assert f"differs from its stamp in {', '.join(changes)}," in note


@pytest.mark.parametrize(
    ("kind", "old", "new", "reason"),
    [
        ("ode", "par g=1.5", "par g=99", "g must be"),
        ("ode", "par g=1.5", "par g=1.5\npar g=2", "more than once"),
        ("ode", "par g=1.5", "# par g=1.5", "the parameter 'g' is missing"),
        ("ode", "par g=1.5", "par g=1.5, gh=1", "'gh' on line 9 is no part of an export"),
        ("ode", "par i1=2", "g=2\npar i1=2", "outside the program"),
        ("ode", "done", "done\npar g=2 gca=1", "outside the program"),
        ("ode", "done", "wiener w\ndone", "'wiener w' on line"),
        ("ode", "m1**3", "m1**2", "the equation for 'ina1' on line 61 is not the model's"),
        ("ode", "v1'=", "dV1/dt=", "'dv1/dt=.* is no part of an export"),
        ("ode", "init v2=-60\n", "", "the initial value of 'v2' is missing"),
        ("ode", "heav(t-380)", "heav(t-200)", "pulse length must be"),
        ("py", '"g": 1.5', '"g": 2 * 1.5', "g must be"),
        ("py", '"g": 1.5', '"g": 1,5', "not valid Python at line"),
        ("py", "INITIAL = {", 'CONSTANTS["g"] = 2\nINITIAL = {', "is no part of an export"),
        ("py", "(force=True)", "(force=True)\nCONSTANTS.update(g=2)", "outside the program"),
        ("py", "run(DURATION_MS", "run(2 * DURATION_MS", "is no part of an export"),
        ("py", "m1**3", "m1**2", "the equation for 'i_na1' on line"),
    ],
)
def test_any_other_edit_is_refused(kind, old, new, reason):
    with pytest.raises(InputError, match=reason):
        read_file(edited(kind, old, new))


@pytest.mark.parametrize(("kind", "end"), [("ode", "linoid"), ("ode", "init"), ("py", "INITIAL")])
def test_a_program_that_was_cut_short_is_refused(kind, end):
    with pytest.raises(InputError, match="missing"):
        read_file(SCENARIO_WRITERS[kind](Scenario()).partition(end)[0].encode())


@pytest.mark.parametrize(
    ("kind", "old", "new"), [("ode", "dt=0.05", "dt=0.01"), ("py", "STEP_MS = 0.001", "STEP_MS = 0.01")]
)
def test_an_option_of_the_simulator_is_named_as_left_out(kind, old, new):
    scenario, (note,) = opened(edited(kind, old, new))
    assert scenario == CIRCUIT
    assert note.endswith(f"options: {re.split('[ =]', old)[0]}")


@pytest.mark.parametrize("kind", ["ode", "py"])
def test_no_number_can_be_changed_in_silence(kind):
    text = re.sub(r"#(?! hco-lab).*", "", SCENARIO_WRITERS[kind](LONE))
    numbers = list(re.finditer(r"(?<![\w.])\d[\d.]*", re.sub("#.*", lambda line: " " * len(line[0]), text)))
    assert len(numbers) > 100
    applied, refusals = set(), 0
    for number in numbers:
        changed = f"{text[: number.start()]}{float(number[0]) * 1.01 + 1e-6:g}{text[number.end() :]}"
        try:
            scenario, notes = opened(changed.encode())
        except InputError:
            refusals += 1
            continue
        assert notes, text[number.start() - 20 : number.end()]
        applied |= {key for key, value in vars(LONE).items() if getattr(scenario, key) != value}
    # An edit of a parameter is applied, and one of a number inside an equation is refused.
    assert applied >= {
        "i1",
        "g_ca",
        "g_na",
        "e_k",
        "tau_h_floor",
        "pump_rate",
        "duration",
        "initial",
        "pulses",
    }
    assert refusals > 30
