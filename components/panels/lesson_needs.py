"""What a step must have on the screen, and whether a small phone has room for it."""

import math
import re
from collections.abc import Iterator

from components.panels.controls import slider_stops
from components.panels.lesson_files import PICTURES, READINGS, Step
from hco_core.formats.fields import NESTED_LINK_KEYS
from hco_core.formats.settings import DEFAULTS, Settings, completed, model_in
from hco_core.model.parameters import CURRENT_KEYS
from hco_core.plots.view import has_the_picture

# A step also needs these if its words name them.
_NAMED = {
    "play": r"\b(Play|Pulse)\b",
    "cycle": "Explain a cycle",
    "chaos": "Is it chaotic",
    "traces": r"\btraces\b|\b[Cc]lick\b",
    "period": r"\bperiod\b",
}
# Heights at 360 × 640, from assets/css/panels/lesson.css. A test in Chromium holds the page to them.
_ROOM_PX = 640 - 46  # above the buttons that turn the steps
_SENTENCE_PX, _ROW_OF_READINGS_PX, _TRACES_PX, _TOOL_PX, _BOTH_PX = 60, 20, 185, 290, 360
_CONTROLS_PX = {"play": 44, "chaos": 28, "pulses": 125}
_ANIMAL_IN_PLAY_PX = 90  # its drawing then stands beside the sentence
_SLIDER_PX, _KEY_TO_THE_TRACKS_PX = 72, 45


def needed(step: Step) -> list[str]:
    """The readings, pictures and buttons that it names, and the link keys that its moves set."""
    texts = (step.text, step.predict, step.explain, *(move.say for move in step.moves))
    words, promises = " ".join(" ".join(texts).split()), [step.shows, *(move.shows for move in step.moves)]
    names = {*step.needs, *(name for name, pattern in _NAMED.items() if re.search(pattern, words))}
    names |= {key for move in step.moves for key in move.set}
    names |= {"chaos" for move in step.moves if "chaotic" in move.shows}
    names |= {"spikes" for shows in promises if re.search(r"\d+ spikes", shows)}
    return sorted(names | ({"play"} if step.play == "steer" else set()))


def picture_beside(settings: Settings) -> str | None:
    """What a phone opens beside the traces. `besideTheTraces` in assets/js/panels/tools.js has the rule."""
    view = completed(settings)
    if view["beside"] == "tool" or (view["beside"] == "auto" and view["tool"] != DEFAULTS["tool"]):
        return view["tool"] if has_the_picture(model_in(view), view["tool"]) else None
    if view["beside"] == "auto":
        return next(filter(view.get, NESTED_LINK_KEYS), None)
    return (
        None
        if view["beside"] == "none"
        else "gait"
        if view["neurons"] > 2 or model_in(view).animal
        else "curve"
    )


def height_px(step: Step) -> int:
    """Of all that must be in view together on a phone, when the step is at its fullest."""
    names, has_a_tool = needed(step), any(map(picture_beside, step.views()))
    pictures_px = _TRACES_PX if not has_a_tool else _BOTH_PX if "traces" in names else _TOOL_PX
    rows = math.ceil(sum(name in READINGS for name in names) / 2)
    stops = slider_stops(model_in(step.scene))
    sliders = max((sum(key in stops for key in move.set) for move in step.moves), default=0)
    buttons_px = sum(_CONTROLS_PX.get(name, 0) for name in names)
    buttons_px += _KEY_TO_THE_TRACKS_PX * any(name in CURRENT_KEYS and name in stops for name in names)
    buttons_px += _ANIMAL_IN_PLAY_PX * bool("play" in names and model_in(step.scene).animal)
    return _SENTENCE_PX + rows * _ROW_OF_READINGS_PX + pictures_px + buttons_px + sliders * _SLIDER_PX


def unmet_needs(step: Step, readings_with_values: set[str]) -> Iterator[str]:
    """Of those that the step states. `readings_with_values` are from its scene and its moves."""
    opened = {"traces", *map(picture_beside, step.views())}
    for name in step.needs:
        if name in READINGS and name not in readings_with_values:
            yield f"needs names {name}, but none of its runs has that reading"
        if name in PICTURES and name not in opened:
            key = "beside" if name in ("curve", "gait") else "beside=tool&tool"
            yield f"needs names {name}, but neither the scene nor a move opens it: add {key}={name}"
    if step.needs and (height := height_px(step)) > _ROOM_PX:
        yield (
            f"what it needs takes {height} px, and a phone of 360 × 640 has {_ROOM_PX}: "
            "leave something out, or divide the step"
        )
