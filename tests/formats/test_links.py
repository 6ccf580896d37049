import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hco_core import InputError, Scenario, from_link, to_link
from hco_core.formats.links import read_link
from hco_core.formats.numbers import read_number
from hco_core.formats.settings import DEFAULTS, settings_text, strict_settings
from hco_core.model.builtin.nagornov import MODEL
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import quantities_of
from tests.rig import ROOT

# Frozen with link format 1. Add to this file, but never change what is in it.
SAMPLES = json.loads((ROOT / "tests/data/links-v1.json").read_text(encoding="utf-8"))
WIDE = Quantity("x", "ms", -1e6, 1e6)


@pytest.mark.parametrize("link", SAMPLES["links"])
def test_a_link_of_format_1_opens_whole(link):
    settings, problems = read_link(link)
    stored = {"tau_h_floor": "85"} | SAMPLES["links"][link]
    expected = {key: text.replace("v=1", "v=2&tau_h_floor=85") for key, text in stored.items()}
    assert (settings_text(settings), problems) == (expected, [])


def test_what_a_link_leaves_out_has_not_changed():
    assert settings_text(DEFAULTS | read_link("?v=1")[0]).items() >= SAMPLES["defaults"].items()
    assert settings_text(DEFAULTS).items() >= (SAMPLES["defaults"] | {"tau_h_floor": "62.7"}).items()
    assert {name: list(read_link(f"?initial={name}")[0]["initial"]) for name in SAMPLES["starts"]} == SAMPLES[
        "starts"
    ]


@given(
    st.fixed_dictionaries(
        {},
        optional={name: st.floats(q.low, q.high) for name, q in quantities_of(MODEL).items()}
        | {"delay": st.floats(0.1, 1e4)},  # a shorter one is refused in the longest run
    ),
    st.tuples(*(st.floats(q.low, q.high) for q in [*MODEL.variables.values()] * 2)),
    st.lists(
        st.tuples(st.sampled_from([1, 2]), st.floats(0, 1e4), st.floats(0.001, 1e4), st.floats(-50, 50)),
        max_size=3,
    ),
)
def test_a_link_keeps_every_bit(values, initial, pulses):
    scenario = Scenario(**values, initial=initial, pulses=pulses)
    assert from_link(to_link(scenario)) == scenario


WHOLE_LINK_KEYS = {"model": "unknown model", "cells": "unknown model", "tied": "tie"}


@pytest.mark.parametrize(("key", "message"), WHOLE_LINK_KEYS.items())
def test_a_link_is_refused_whole_if_its_circuit_cannot_be_read(key, message):
    with pytest.raises(InputError, match=message):
        read_link(f"/?{key}=:.&g=2")


@given(
    st.lists(
        st.tuples(
            st.sampled_from([key for key in DEFAULTS if key not in WHOLE_LINK_KEYS]),
            st.text("0123456789.,:;-e %&=−x", max_size=12),
        )
    )
)
def test_no_link_crashes_the_reader(pairs):
    settings, _ = read_link("/?" + "&".join(f"{key}={text}" for key, text in pairs))
    assert strict_settings(settings_text(settings).items()) == settings


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,0445", 0.0445),
        ("−0.14", -0.14),
        (" – 0,14\u00a0", -0.14),
        ("4.45E-2", 0.0445),
        ("1e 3", 1000),  # a plus that a link turned into a space
        ("1.5×10⁻⁴", 1.5e-4),
        ("1,5 x 10^-4", 1.5e-4),
        ("12 000", 12000),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("0,500", 0.5),
        ("1.500", 1.5),
        ("\ufeff.5 ms", 0.5),
    ],
)
def test_numbers_as_typed(text, number):
    assert read_number(text, WIDE, "x") == number


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1 5", "1,2,3", "10²", "1_0", "0x10", "--1", "5 s"]
)
def test_what_is_not_a_number(text):
    with pytest.raises(InputError, match="x must be a number from"):
        read_number(text, WIDE, "x")


def test_a_comma_is_ambiguous_only_if_both_readings_are_allowed():
    assert strict_settings([("g", "1,240"), ("duration", "1,500")]) == {"g": 1.24, "duration": 1500}
    with pytest.raises(InputError, match=r"ambiguous: write 12\.5 or 12500"):
        strict_settings([("duration", "12,500")])


@pytest.mark.parametrize(
    "link",
    [
        "http://host/lab/?I1=−0,1&G=5e-2",
        "/?i1=%E2%88%920.1&amp;g=0.05",
        "/?i1=-0.1&amp;amp;g=0.05&utm_source=chat&fbclid=x",
        "<http://host/?v=1&i1=-0.1&g=0.05>.",
        "(http://host/?i1=-0.1&g=0.05),",
        "/?i1=-0.1&g=0.05%29#section",
        "/?i1=-0.1&g=0.05?utm_medium=mail",
        "\ufeff i1 = -0.1 & g = 0.05\r\n",
        "/?i1%3D-0.1%26g%3D0.05",
    ],
)
def test_links_as_chat_programs_leave_them(link):
    assert read_link(link) == ({"i1": -0.1, "g": 0.05, "tau_h_floor": 85}, [])


@pytest.mark.filterwarnings("ignore:older format")
def test_a_bad_value_is_left_out_and_named():
    with pytest.warns(UserWarning, match="left out") as caught:
        assert from_link("/?i1=0.2&g=banana&gca=2&i2=1&i2=3") == Scenario(i1=0.2, tau_h_floor=85)
    messages = " ".join(str(warning.message) for warning in caught)
    for part in ("'banana'", "did you mean g_ca", "i2 is given more than once"):
        assert part in messages


def test_a_newer_format_is_refused():
    with pytest.raises(InputError, match="update hco-lab"):
        from_link("/?v=3&g=1")


@pytest.mark.parametrize("divider", ["; ", " ", ", ", "\r\n"])
def test_a_start_with_decimal_commas(divider):
    text = divider.join(str(x).replace(".", ",") for x in Scenario().initial)
    assert strict_settings([("initial", text)])["initial"] == Scenario().initial


def test_lists_of_pulses_and_values():
    settings = strict_settings(
        [("pulse", "1:0,5:2:−1,5; 2:3:4:5"), ("Pulse", "1:6:7:8"), ("values", "1;1,75")]
    )
    assert settings == {"pulses": ((1, 0.5, 2, -1.5), (2, 3, 4, 5), (1, 6, 7, 8)), "values": (1, 1.75)}
    with pytest.raises(InputError, match="ambiguous"):
        strict_settings([("values", "1,75")])
