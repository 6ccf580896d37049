import numpy as np
import pytest

from hco_core import Scenario
from hco_core.analysis.bursts import Train, find_groups, shortest_pause_ms, without_strays
from hco_core.model.scenario import scales_of

P = scales_of(Scenario())
AFTER_SPIKE_MV, HELD_DOWN_MV, PLATEAU_MV = -15, -75, 19


def sizes(cycle, partner_ms=()):
    """The groups in the middle of five cycles, each a list of (interval, trough)."""
    isis_ms, troughs_mv = np.transpose(cycle * 5)
    train = Train(np.cumsum(isis_ms), troughs_mv, np.zeros_like(isis_ms))
    partner_ms = np.add.outer(isis_ms.sum() / 5 * np.arange(5), partner_ms).ravel()
    pause_ms = shortest_pause_ms(train, partner_ms, P)
    if pause_ms is None:
        return None
    groups = without_strays(find_groups(train, partner_ms, pause_ms, P), train, partner_ms, 0, P)
    return set(groups.sizes[1:-1])


def spiking(*isis_ms):
    return [(isi_ms, AFTER_SPIKE_MV) for isi_ms in isis_ms]


@pytest.mark.parametrize("scale", [0.1, 1, 10])
def test_a_pause_is_found_at_any_time_scale(scale):
    assert sizes([(300 * scale, HELD_DOWN_MV), *spiking(3 * scale, 4 * scale, 20 * scale)]) == {4}


def test_a_plateau_is_no_pause_even_if_the_partner_fires():
    assert sizes([(200, HELD_DOWN_MV), (150, PLATEAU_MV), *spiking(2, 2, 3)], [250]) == {5}


def test_a_slow_last_spike_belongs_to_its_burst():
    assert sizes([(200, HELD_DOWN_MV), *spiking(3, 5, 10, 30, 140)]) == {6}


def test_a_stray_spike_at_the_changeover_joins_its_burst():
    assert sizes([(200, HELD_DOWN_MV), (20, HELD_DOWN_MV), *spiking(3, 3, 4)], [100, 205]) == {5}


def test_a_false_start_is_no_cycle_but_a_small_burst_is():
    cycle = [(300, HELD_DOWN_MV), (300, HELD_DOWN_MV), *spiking(*[3] * 19)]
    assert (sizes(cycle, [301]), sizes(cycle, [450])) == ({20}, {1, 20})


@pytest.mark.parametrize(("before_ms", "after_ms"), [(100, 250), (250, 100)])
def test_a_stray_spike_behind_or_ahead_of_a_burst_is_no_cycle(before_ms, after_ms):
    cycle = [(before_ms, HELD_DOWN_MV), (after_ms, HELD_DOWN_MV), *spiking(*[3] * 15)]
    assert sizes(cycle) == {16}


def test_a_spiker_pauses_only_if_its_partner_stops_it():
    assert sizes(spiking(30, 30, 30, 120), [100, 150]) == {4}
    assert sizes(spiking(30, 30, 30, 45), [100, 110]) is None
    assert sizes(spiking(30, 30, 30, 120)) is None
