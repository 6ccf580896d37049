"""The `Model` of an .ode file: a cell that can be wired, or a whole circuit."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from hco_core.base.cached_property import cached_property
from hco_core.base.errors import NotApplicable
from hco_core.model import registry
from hco_core.model.coupling import Coupling
from hco_core.model.definition import Model, Need, Scales
from hco_core.model.from_file import attributes, controls, white_noise
from hco_core.model.from_file.equations import FileEquations
from hco_core.model.from_file.keys import WIENER_SCALE
from hco_core.model.from_file.recipe import Recipe
from hco_core.model.from_file.survey import untried
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import CURRENT_KEYS, NeuronConstants
from hco_core.model.state import State, V
from hco_core.model.wiring import Wiring
from hco_core.ode.reading import read_system
from hco_core.ode.terms import TIME, VARIABLE, in_order, names_in


def made_from(recipe: Recipe, is_kept: bool = True) -> "FileModel":
    """The one model of this name. Unless it `is_kept`, it lasts only while something else holds it."""
    known = registry.find(recipe.name) or registry.add(FileModel(recipe))
    assert isinstance(known, FileModel)
    if is_kept:
        registry.keep(known)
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

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, voltages, name = recipe, recipe.roles.voltages, _Name(recipe.name)
        name.model = self
        self._uncalibrated: FileModel = (
            made_from(recipe.uncalibrated, is_kept=False) if recipe.survey else self
        )
        self.equations: FileEquations = (
            self.uncalibrated.equations
            if recipe.survey
            else FileEquations(read_system(recipe.text), recipe.roles)
        )
        equations, self.system, self.keys = self.equations, self.equations.system, self.equations.keys
        self.survey = survey = recipe.survey or untried(self.system.start[voltages[0]], self.system.total)
        self.notes = attributes.notes(equations)  # what its user should know of how the file was read
        units, start = attributes.units(equations, survey), equations.start({})
        variables, parameters = (
            attributes.variables(equations, survey),
            controls.parameters(equations, survey, units),
        )
        super().__init__(
            name=name,
            title=recipe.stem,
            citation=f"{recipe.stem}.ode",
            about=attributes.about(equations),
            parameters=parameters,
            variables=variables,
            current_symbols=attributes.trace_symbols(equations),
            currents_with_a_row=attributes.traces_with_a_row(equations),
            starts={"written": start if len(start) > 1 else [start[0], survey.partner or start[0]]},
            duration_ms=self.system.total,
            duration=controls.duration(self.system, units),
            roles=attributes.roles(equations, survey, slow=[*variables][equations.slow]),
            numerics=attributes.numerics(equations),
            controls=controls.offered(equations, survey, parameters, units),
            units=units,
            has_spikes=survey.has_spikes,
            has_gates=False,
            current_is_outward=equations.gain <= 0,
            excites_above_mv=survey.low + (survey.high - survey.low) / 3,
            usual_neurons=len(start),
            has_own_synapses=len(start) > 1,
            own_names=(*self.system.slopes, *self.system.outputs),
            aliases={self.keys[self.current]: CURRENT_KEYS} if self.current else {},
            term_count=self.system.term_count,
        )

    def __repr__(self) -> str:
        return f"<Model {self.title}: {self.about}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return made_from, (self.recipe,)

    @property
    def uncalibrated(self) -> "FileModel":
        return self._uncalibrated

    @property
    def voltage(self) -> str | tuple[str, ...]:
        """As given or guessed."""
        voltages = self.recipe.roles.voltages
        return voltages if self.has_own_synapses else voltages[0]

    @property
    def current(self) -> str | None:
        return self.recipe.roles.current

    @property
    def may_have_plateaus(self) -> bool:
        """Its kernel is compiled before the trial runs have found out."""
        return True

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
            **dict.fromkeys((*self.numerics.white_noises, *self.roles.constant_places), 0.0),
            **({"place": float(index)} if self.has_own_synapses else {}),
        }

    def white_noise_level(self, values: Mapping[str, Any]) -> float:
        if not (self.numerics.white_noises and values[WIENER_SCALE]):
            return 0.0
        fixed = {name: values[key] for name, key in self.keys.items() if name != self.current}
        return values[WIENER_SCALE] if white_noise.acts(self.system, fixed) else 0.0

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

    def reset(self, rows: np.ndarray, due: Sequence[int], p: NeuronConstants) -> set[int]:
        return self.equations.reset(rows, due, p)

    @cached_property
    def signal_names(self) -> Sequence[str]:
        """An output that shows the time, where no equation does, has no value within a step."""
        return [
            name
            for name, term in self.system.outputs.items()
            if self.numerics.has_a_clock or not any(x.operation == TIME for x in in_order([term]))
        ]

    def signal(self, name: str, y: State, p: NeuronConstants, maths: Maths[N]) -> N:
        return self.equations.signal(name, y, p, maths)

    def reset_name(self, place: int) -> str:
        return f"the reset in line {self.system.resets[place].line}"

    def traces(
        self, name: str, states: np.ndarray, t: np.ndarray, constants_of: Callable[[int], NeuronConstants]
    ) -> np.ndarray:
        systems = [states] if self.has_own_synapses else states[:, None]
        return np.array(
            [self.equations.output(name, rows, t, constants_of(k)) for k, rows in enumerate(systems)]
        )

    def scales(self, p: NeuronConstants) -> Scales:
        slow = min(self.survey.watch, self.duration_ms) / 50
        return Scales(p.v_active, slow, recovery_ms=slow, has_no_known_pause=True)

    def _start_with(self, p: NeuronConstants) -> list[float]:
        """The file's start, but with this neuron's own value of each variable that never moves."""
        own = {place: getattr(p, name) for name, place in self.roles.constant_places.items()}
        return [own.get(place, x) for place, x in enumerate(self.equations.start({})[0])]

    def _solved(self, v_mv: Any, unknown: list[int], still: list[int], p: NeuronConstants) -> State:
        return self.solved_from([v_mv, *self._start_with(p)[1:]], unknown, still, p)

    @property
    def _moving_places(self) -> list[int]:
        """Of the variables beside the voltage."""
        return [
            place
            for place in range(1, len(self.variables))
            if place not in self.roles.constant_places.values()
        ]

    def steady_state(self, v_mv: Any, p: NeuronConstants) -> State:
        others = self._moving_places
        return self._solved(v_mv, others, others, p)

    def frozen_equilibria(self, v_mv: np.ndarray, p: NeuronConstants) -> State:
        others = self._moving_places
        return self._solved(v_mv, others, [V if k == self.equations.slow else k for k in others], p)

    def holding_current(self, y: State, p: NeuronConstants) -> np.ndarray:
        return np.asarray(p.i_ext - self.derivatives(y, Coupling[Any](0, 0), p)[V] / self.equations.gain)

    def capacitance(self, p: NeuronConstants) -> float:
        """How an outward current slows the rise of the voltage, at the start."""
        if not self.current:  # whatever is injected is added to the slope itself
            return 1.0
        start, load = self._start_with(p), controls.current_for(1, self.equations, self.survey)
        free, loaded = (self.derivatives(start, Coupling[Any](i, 0), p)[V] for i in (0, load))
        with np.errstate(all="ignore"):
            found = np.float64(load) / (free - loaded)
        # A current that is switched on later has no effect at the start.
        return float(found if np.isfinite(found) else 1 / self.equations.gain)

    def membrane(self, p: NeuronConstants) -> tuple[float, float]:
        return self.survey.conductance, abs(self.capacitance(p))

    def spiking_trials(self, p: NeuronConstants) -> tuple[list[float], Sequence[float]]:
        values = np.unique(np.append(np.linspace(0.025, 1, 40), np.geomspace(1e-4, 0.02, 8))).round(6)
        return values.tolist() * self.has_spikes, (self.survey.high, *self._start_with(p)[1:])

    def voltage_grid(self, lowest_mv: float, spare_mv: float, steps_mv: tuple[float, float]) -> np.ndarray:
        return np.linspace(self.survey.e_syn - 10 * self.units.millivolt, self.survey.high, 1000)

    def start_of_neuron(self, name: str, index: int) -> tuple[float, ...]:
        if self.has_own_synapses:
            return self.starts[name][min(index, self.usual_neurons - 1)]
        return super().start_of_neuron(name, index)

    def check_fit_for(self, need: Need) -> None:
        if need in ("one cell", "our synapses") and self.has_own_synapses:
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

    def variable_symbol(self, place: int, index: int, neurons: int) -> str:
        name = self.equations.rows[index if self.has_own_synapses else 0][place]
        spelled = self.system.spellings.get(name, name)
        return spelled if self.has_own_synapses or neurons == 1 else f"{spelled} of {index + 1}"

    def voltage_symbol(self, index: int, neurons: int) -> str:
        return self.variable_symbol(V, index, neurons)

    def slow_symbol_of(self, index: int, neurons: int) -> str:
        return self.variable_symbol(self.equations.slow, index, neurons)

    @property
    def pace(self) -> float:
        return self.survey.watch / 4000
