"""Figures are drawn for mV and ms. A file's units are not known, so they are taken out of its figures."""

import re
from typing import Any

_IN_A_TITLE = re.compile(r"( |<br>)\((ms|mV|µA/cm²|0 to 1)\)|^ms$")
_PER_SECOND = re.compile(r"\((Hz|1/s)\)")
_IN_A_TEMPLATE = re.compile(r"%\{(\w+):[^}]*\} (ms|mV)\b")
_AFTER_A_NUMBER = re.compile(r"(?<=\d) (ms|mV)\b")


def _label(label: dict[str, Any]) -> dict[str, Any]:
    return label | {"text": _PER_SECOND.sub("(per 1000 units of time)", _IN_A_TITLE.sub("", label["text"]))}


def _retitle(owner: dict[str, Any]) -> dict[str, Any]:
    return owner | {"title": _label(owner["title"])}


def layout_without_units(layout: dict[str, Any]) -> dict[str, Any]:
    changes: dict[str, Any] = {key: _axis(axis) for key, axis in layout.items() if key[1:5] == "axis"}
    if "annotations" in layout:
        changes["annotations"] = list(map(_label, layout["annotations"]))
    return layout | changes


def _axis(axis: dict[str, Any]) -> dict[str, Any]:
    """Ticks that were chosen for whole milliseconds go too."""
    dropped = ("tickvals", "tickformat") if axis.get("tickformat") == "d" else ()
    return (
        {key: value for key, value in _retitle(axis).items() if key not in dropped}
        if "title" in axis
        else axis
    )


def trace_without_units(trace: dict[str, Any]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if "hovertemplate" in trace:
        changes["hovertemplate"] = _IN_A_TEMPLATE.sub(r"%{\1:.5g}", trace["hovertemplate"])
    if "title" in trace.get("colorbar", ()):
        changes["colorbar"] = _retitle(trace["colorbar"])
    if len(texts := trace.get("text", ())) and all(isinstance(text, str) for text in texts):
        changes["text"] = (
            texts if isinstance(texts, str) else [_AFTER_A_NUMBER.sub("", text) for text in texts]
        )
    return trace | changes
