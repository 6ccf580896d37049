"""The `Model` of an .ode file: a cell that can be wired, or a whole circuit."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hco_core.base.cached_property import cached_property
from hco_core.base.errors import NotApplicable
from hco_core.model import registry
from hco_core.model.coupling import Coupling
from hco_core.model.definition import OF_A_FILE, Example, Model, Need, Scales
from hco_core.model.from_file import controls
from hco_core.model.from_file.equations import FileEquations
from hco_core.model.from_file.keys import keys_for
from hco_core.model.from_file.roles import NO_CURRENT, Roles, adds_steadily, likely_voltages
from hco_core.model.from_file.rows import CLOCK
from hco_core.model.from_file.survey import Survey, round_number, untried
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import ANY_SIZE, CURRENT_KEYS, DURATION, NeuronConstants, Quantity
from hco_core.model.state import MV_PER_UNIT, State, V, Variable
from hco_core.model.wiring import Wiring
from hco_core.ode.reading import read_system
from hco_core.ode.system import System
from hco_core.ode.terms import VARIABLE, names_in

# The gaps between the stages of such a step are about dt, at which XPPAUT would look.
_LONGEST_STEP_IN_DT = 4


class Recipe(NamedTuple):
    """All that a model is made from, so that another process can make the same."""

    stem: str  # of the file's name; empty in a draft
    text: str
    roles: Roles
    survey: Survey | None  # None in the draft, with which the trial runs are made

    @property
    def name(self) -> str:
        roles = f"{','.join(self.roles.voltages)}:{self.roles.current or NO_CURRENT}"
        return f"{self.stem}:{roles}:{digest_of(self.text)}"


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def made_from(recipe: Recipe) -> "FileModel":
    known = registry.find(recipe.name) or registry.add(FileModel(recipe))
    assert isinstance(known, FileModel)
    return known


class _Name(str):
    """Whatever holds it keeps the model in memory, and takes the model along when it is pickled."""

    model: "FileModel"

    def __reduce__(self) -> tuple[Any, ...]:
        return _name_of, (self.model.recipe,)


def _name_of(recipe: Recipe) -> str:
    return made_from(recipe).name


class _Row(list[Any]):
    """A file's names need not be Python's, so only the voltage has one."""

    @property
    def v(self) -> Any:
        return self[V]


class FileModel(Model):
    """Times, voltages and currents are in the file's own units, wherever the code says ms or mV."""

    is_from_a_file = True
    slow_in_words = "slowest variable"
    frozen: ClassVar = {"slow_speed": 0.0}

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, roles, name = recipe, recipe.roles, _Name(recipe.name)
        name.model, is_cell = self, len(roles.voltages) == 1
        self.draft: FileModel = made_from(recipe._replace(stem="", survey=None)) if recipe.survey else self
        self.system: System = self.draft.system if recipe.survey else read_system(recipe.text)
        system = self.system
        self.survey = survey = recipe.survey or untried(system.start[roles.voltages[0]], system.total)
        steady = system.parameters[roles.current] if roles.current else 0.0
        spelled = roles.current and system.spellings[roles.current]
        shared = controls.wiring_parameters(survey, spelled, steady) if is_cell else {}
        self.keys = keys_for(system, shared)
        self.equations: FileEquations = (
            self.draft.equations if recipe.survey else FileEquations(system, roles, self.keys)
        )
        own = {
            key: controls.any_number(system.spellings[name], "From the file", system.parameters[name])
            for name, key in self.keys.items()
            if name != roles.current
        }
        level = controls.any_number("V_active", "Spikes are timed here; it acts on nothing", survey.level)
        sliders = controls.first_sliders(own, survey, steady if is_cell else None)
        self._sliders = sliders = sliders or {"v_active": controls.slider_over(survey.low, survey.high)}
        variables, start = self._variables(), self.equations.start({})
        pulse = (round_number(survey.watch / 50, 1), self._current_for(-20))
        vars(self).update(
            name=name,
            title=recipe.stem,
            citation=f"{recipe.stem}.ode",
            about=self._about(),
            parameters=shared | own | {"v_active": level},
            aliases={self.keys[roles.current]: CURRENT_KEYS} if roles.current else {},
            variables=variables,
            slow=[*variables][self.equations.slow],
            current_symbols=self._traces(),
            starts={"written": [start[0], survey.partner or start[0]] if is_cell else start},
            duration_ms=system.total,
            duration=replace(self.range_of(DURATION), high=max(DURATION.high, system.total)),
            fixed_step_ms=system.dt,
            longest_step_ms=_LONGEST_STEP_IN_DT * system.dt if self.equations.curves_in_time else np.inf,
            has_spikes=survey.has_spikes,
            sliders=sliders,
            further_sliders={
                k: controls.slider_around(x.default or 0) for k, x in own.items() if k not in sliders
            },
            tool_defaults=controls.tool_defaults(
                sliders, (round_number(pulse[0] / 10, 1), self._current_for(-5))
            ),
            usual_pulse=pulse,
            play_speed=survey.watch / 20_000,
            usual_currents=controls.current_range(survey, steady),
            usual_bottom_mv=survey.low - 10 * survey.mv,
            usual_top_mv=survey.high + 5 * survey.mv,
            always_cited=(
                *[key for key in ("g", "e_syn", "syn_threshold", "syn_slope") if shared],
                "v_active",
            ),
            usual_neurons=len(roles.voltages),
            is_a_circuit=not is_cell,
            has_a_clock=CLOCK in self.equations.places,
            own_names=(*system.slopes, *system.outputs),
            mv=survey.mv,
            excites_above_mv=survey.low + (survey.high - survey.low) / 3,
            condition_kinds=self.equations.condition_kinds,
            spare_places=self.equations.spare,
            timed_conditions=self.equations.timed_conditions,
            compiles_as=str(self.draft.recipe.name),
        )
        vars(self)["examples"] = self._examples()

    def __repr__(self) -> str:
        return f"<Model {self.title}: {self.about}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return made_from, (self.recipe,)

    @property
    def voltage(self) -> str | tuple[str, ...]:
        """As given or guessed."""
        voltages = self.recipe.roles.voltages
        return voltages if self.is_a_circuit else voltages[0]

    @property
    def current(self) -> str | None:
        return self.recipe.roles.current

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What its user should know of how the file was read."""
        notes, (voltage, *_) = [*self.system.notes], self.recipe.roles.voltages
        if self.current and not adds_steadily(self.system, voltage, self.current):
            notes.append(
                f"the effect of {self.current} varies with time or state, and that of synapses with it"
            )
        if not self.is_a_circuit and len(alike := likely_voltages(self.system)) > 1:
            notes.append(f"if {', '.join(alike)} are separate neurons, give them all as the voltage")
        return tuple(notes)

    def _about(self) -> str:
        spelled, roles = self.system.spellings, self.recipe.roles
        voltages = ", ".join(spelled[name] for name in roles.voltages)
        if len(roles.voltages) > 1:
            return f"A whole circuit from a file, with the voltages {voltages}."
        inputs = (
            f"{spelled[roles.current]} as its injected current"
            if roles.current
            else "inputs added to its slope"
        )
        return f"A cell from a file, with {voltages} as its voltage and {inputs}."

    def _current_for(self, mv: float) -> float:
        """What would move a passive cell by this much."""
        return round_number(mv * self.survey.mv * self.survey.conductance * np.sign(self.equations.gain), 1)

    def _variables(self) -> dict[str, Variable]:
        """In a whole circuit, each stands for one variable of every neuron."""
        variables, starts = {}, np.abs(self.equations.start({})).T
        for place, names in enumerate(zip(*self.equations.rows, strict=True)):
            # The error is relative but for values below this, which are taken to be passing through 0.
            floor = min(
                float(np.clip(x / 10, 1e-9, 1 if place == V else 0.1)) if x else 1e-3 for x in starts[place]
            )
            span = self.survey.spans[place] if self.survey.spans else 1
            variables[next(filter(None, names))] = Variable(
                ", ".join(self.system.spellings.get(name, name) for name in names if name),
                "",
                -ANY_SIZE,
                ANY_SIZE,
                error_scale=floor,
                span=MV_PER_UNIT * self.survey.mv if place == V else span,
            )
        return variables

    def _traces(self) -> dict[str, str]:
        """What can be drawn under the voltages, by a key that is none of ours."""
        shown = {name for row in self.equations.rows for name in (row[V], row[self.equations.slow])}
        names = [*self.system.outputs, *self.system.slopes]
        names = sorted(dict.fromkeys(names), key=lambda name: (name in shown, name not in self.system.slopes))
        return {OF_A_FILE + name: self.system.spellings.get(name, name) for name in names}

    def _examples(self) -> dict[str, Example]:
        first, sliders, survey = next(iter(self._sliders)), self._sliders, self.survey
        examples = {"written": controls.example("As written", {}, first, sliders)}
        if not self.is_a_circuit:
            examples["half-center"] = controls.example(
                "Half-center", controls.half_center(survey), "g", sliders
            )
        for number, (title, values) in enumerate(self.system.sets.items(), 1):
            changes: dict[str, Any] = {"parameters": {k: x for k, x in values.items() if k in self.keys}}
            if values.keys() & self.system.start.keys():
                rows = self.equations.start({k: x for k, x in values.items() if k in self.system.start})
                changes["initial"] = [x for row in rows for x in row]
            if self.duration.low <= values.get("@total", 0) <= self.duration.high:
                changes["duration"] = values["@total"]
            examples[f"set-{number}"] = controls.example(title, changes, first, sliders)
        return examples

    def range_of(self, quantity: Quantity) -> Quantity:
        """Only its sign is known."""
        low = -ANY_SIZE if quantity.low < 0 else min(quantity.low, 1e-9)
        return replace(quantity, unit="", low=low, high=ANY_SIZE)

    def key_of(self, name: str) -> str:
        return self.keys.get(name.lower(), name.lower())

    def parameters_in(self, values: Mapping[str, Any]) -> dict[str, Any]:
        own = {name: values[self.aliases.get(key, (key,))[0]] for name, key in self.keys.items()}
        return {key: values[key] for key in self.parameters if key not in self.keys.values()} | own

    def further_constants(self, index: int) -> dict[str, float]:
        """A circuit's kernel has our synapses too, with no conductance."""
        idle = {key: 1.0 for key in ("syn_threshold", "syn_slope") if key not in self.parameters}
        return {
            "held_g": 0.0,
            "held_e": 0.0,
            "slow_speed": 1.0,
            **idle,
            **({"place": float(index)} if self.is_a_circuit else {}),
        }

    def with_conductance(self, p: NeuronConstants, g: float, e_mv: float) -> dict[str, float]:
        held_g = p.held_g + g
        return {"held_g": held_g, "held_e": (p.held_g * p.held_e + g * e_mv) / held_g if held_g else 0.0}

    @cached_property
    def own_wiring(self) -> Wiring:
        """Which neurons read each other's variables, as gap junctions that conduct nothing."""
        slopes, places = self.system.slopes, self.equations.places
        read = [
            names_in([slopes[name] for name in row if name in slopes], VARIABLE)
            for row in self.equations.rows
        ]
        for reset in self.system.resets:
            for name, term in (pair for pair in reset.assignments if pair[0] in places):
                read[places[name][0]] += names_in([term, reset.condition], VARIABLE)
        sources = [sorted({places[name][0] for name in names} - {index}) for index, names in enumerate(read)]
        return Wiring(((),) * len(read), tuple(tuple((k, 0.0) for k in each) for each in sources))

    def derivatives(self, y: State, i: Coupling[N], p: NeuronConstants, maths: Maths[N] = NUMPY) -> list[N]:
        return self.equations.slopes(y, i, p, maths)

    def conditions(self, y: State, p: NeuronConstants, maths: Maths[N]) -> list[N]:
        return self.equations.conditions(y, p, maths)

    def reset(self, rows: np.ndarray, due: Sequence[int], p: NeuronConstants) -> None:
        self.equations.reset(rows, due, p)

    def traces(
        self, name: str, states: np.ndarray, t: np.ndarray, constants_of: Callable[[int], NeuronConstants]
    ) -> np.ndarray:
        systems = [states] if self.is_a_circuit else states[:, None]
        return np.array(
            [self.equations.output(name, rows, t, constants_of(k)) for k, rows in enumerate(systems)]
        )

    def scales(self, p: NeuronConstants) -> Scales:
        slow = min(self.survey.watch, self.duration_ms) / 50
        return Scales(p.v_active, slow, recovery_ms=slow, has_no_known_pause=True)

    def _solved(self, v_mv: Any, unknown: list[int], still: list[int], p: NeuronConstants) -> State:
        y = np.repeat(np.transpose(self.equations.start({})), np.size(v_mv), axis=1)
        y[V] = np.ravel(v_mv)
        return self.state([x.reshape(np.shape(v_mv)) for x in self.equations.solved(y, unknown, still, p)])

    def steady_state(self, v_mv: Any, p: NeuronConstants) -> State:
        others = list(range(1, len(self.variables)))
        return self._solved(v_mv, others, others, p)

    def frozen_equilibria(self, v_mv: np.ndarray, p: NeuronConstants) -> State:
        others = list(range(1, len(self.variables)))
        return self._solved(v_mv, others, [V if k == self.equations.slow else k for k in others], p)

    def holding_current(self, y: State, p: NeuronConstants) -> np.ndarray:
        return np.asarray(p.i_ext - self.derivatives(y, Coupling[Any](0, 0), p)[V] / self.equations.gain)

    def capacitance(self, p: NeuronConstants) -> float:
        """How an outward current slows the rise of the voltage, at the start."""
        start = self.equations.start({})[0]
        free, loaded = (self.derivatives(start, Coupling[Any](i, 0), p)[V] for i in (0, self._current_for(1)))
        return float(self._current_for(1) / (free - loaded))

    def spiking_trials(self, p: NeuronConstants) -> tuple[list[float], Sequence[float]]:
        values = np.unique(np.append(np.linspace(0.025, 1, 40), np.geomspace(1e-4, 0.02, 8))).round(6)
        return values.tolist() * self.has_spikes, (self.survey.high, *self.equations.start({})[0][1:])

    def voltage_grid(self, lowest_mv: float, spare_mv: float, steps_mv: tuple[float, float]) -> np.ndarray:
        return np.linspace(self.survey.e_syn - 10 * self.mv, self.survey.high, 1000)

    def start_of_neuron(self, name: str, index: int) -> tuple[float, ...]:
        if self.is_a_circuit:
            return self.starts[name][min(index, self.usual_neurons - 1)]
        return super().start_of_neuron(name, index)

    def check_fit_for(self, need: Need) -> None:
        if need in ("one cell", "our synapses") and self.is_a_circuit:
            lacks = "one cell on its own" if need == "one cell" else "the laboratory's synapses"
            raise NotApplicable(f"this needs {lacks}, and this file is a whole circuit with wires of its own")
        if need in ("orbits", "equilibria"):
            self.equations.check_autonomous(need)
        if need == "orbits" and self.system.resets:
            raise NotApplicable(
                f"an orbit cannot be followed across the reset in line {self.system.resets[0].line}"
            )
        if need == "smoothness" and self.equations.jumps_with_the_state:
            raise NotApplicable("this needs smooth equations, and this file's have a switch or a reset")
        if need == "a slow variable" and not self.equations.slow:
            raise NotApplicable("this needs a slow variable beside the voltage, and this file has none")
        if need == "a slow variable" and self.system.resets:
            raise NotApplicable(
                f"a fast subsystem is not defined across the reset in line {self.system.resets[0].line}"
            )

    @cached_property
    def state(self) -> Callable[[Sequence[Any]], State]:
        return lambda values: _Row(values[: len(self.variables)])

    def _symbol(self, place: int, index: int, neurons: int) -> str:
        name = self.equations.rows[index if self.is_a_circuit else 0][place]
        spelled = self.system.spellings.get(name, name)
        return spelled if self.is_a_circuit or neurons == 1 else f"{spelled} of {index + 1}"

    def voltage_symbol(self, index: int, neurons: int) -> str:
        return self._symbol(V, index, neurons)

    def slow_symbol_of(self, index: int, neurons: int) -> str:
        return self._symbol(self.equations.slow, index, neurons)

    @property
    def pace(self) -> float:
        return self.survey.watch / 4000
