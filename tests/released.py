"""Helpers for the tests that use the interface of an earlier release."""

from tests.rig import ROOT

DATA = ROOT / "tests/data"


def keys_of(value):
    """Every path through a JSON value."""
    if isinstance(value, list):
        return {path for item in value for path in keys_of(item)}
    items = value.items() if isinstance(value, dict) else ()
    return {(key, *path) for key, item in items for path in {(), *keys_of(item)}}


def assert_has(thing, names):
    assert [name for name in names.split() if not hasattr(thing, name)] == []


def _draws_something(figure):
    return any((trace.x is not None and len(trace.x)) or "z" in trace for trace in figure.data)


def assert_shows(result, plots="", tables=""):
    """The default figure and table, and those of these names, each hold data."""
    assert _draws_something(result.plot())
    assert len(result.to_frame())
    assert [name for name in plots.split() if not _draws_something(result.plot(name))] == []
    assert [name for name in tables.split() if result.to_frame(name).empty] == []
