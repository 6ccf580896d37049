"""The screens that the page must fit, and the check of what is cut off or on top of another."""

from pathlib import Path

FAULTS = Path(__file__).with_name("geometry.js").read_text(encoding="utf-8")
PHONE = {"size": (390, 844), "has_touch": True, "is_mobile": True}
PRESENTER = "localStorage.setItem('hco-presenter', 'true')"
SCREENS = {
    "phone": PHONE,
    "phone with bars": PHONE | {"size": (390, 664)},
    "200% zoom": {"size": (683, 384)},
    "small": {"size": (900, 600)},
    "laptop": {"size": (1366, 768)},
    "small projector": {"size": (1280, 720), "prelude": PRESENTER},
    "projector": {"size": (1920, 1080), "prelude": PRESENTER},
}
# Each of the others has the layout of one of these, with more room.
TIGHTEST = ("phone with bars", "200% zoom", "small", "small projector")
# Scrolls to the nearest place that shows all of them, if there is one.
SEEK = f"""needed => {{
  const faults = () => ({FAULTS})(needed, true);
  for (let y = 0; y <= document.documentElement.scrollHeight - innerHeight + 12; y += 12) {{
    scrollTo(0, y);
    if (!faults().length) return;
  }}
}}"""


def faults(tab, *needed, scrolling=False):
    """These parts must be in view together: where the page is or, with `scrolling`, at some place on it."""
    tab.settled()
    # In one go, so that no late answer can resize a plot between its redrawing and the check.
    seek = f"({SEEK})(needed), " * scrolling
    return tab.evaluate(f"needed => afterLayout().then(() => ({seek}({FAULTS})(needed)))", list(needed))


def is_roomy(screen):
    """Whether the main parts fit without scrolling."""
    return SCREENS[screen]["size"][1] >= 720


def is_upright(screen):
    return SCREENS[screen]["size"][0] < SCREENS[screen]["size"][1]


def each_screen(tab, names=tuple(SCREENS)):
    """Makes the tab each of these screens in turn, scrolled to the top, and yields its name.

    It begins with the screen that the tab was left on. That saves a resize, and so the clicks of one walk
    are made on every screen in turn.
    """
    first = names.index(tab.screen) if tab.screen in names else 0
    for name in (*names[first:], *names[:first]):
        screen = SCREENS[name]
        tab.become(name, screen["size"], has_touch="has_touch" in screen, is_presenting="prelude" in screen)
        yield name
