"""Whether many visitors move sliders. If so, nothing is done ahead, and Python gets a core of its own."""

import threading
import time

from components.hosting.cores import Cores

_RECENT_S = 2.0
TABS_A_CORE = 4


class Crowd:
    def __init__(self, cores: Cores) -> None:
        self.is_here = False
        self._cores = cores
        self._lock = threading.Lock()
        self._last_asked_s: dict[str, float] = {}  # by tab

    def note_request(self, tab: str) -> None:
        with self._lock:
            self._last_asked_s[tab] = time.monotonic()
            has_gathered = not self.is_here and self._is_large()
            self.is_here |= has_gathered
        if has_gathered:
            threading.Thread(target=self._attend, name="hco-crowd", daemon=True).start()

    def _is_large(self) -> bool:
        since_s = time.monotonic() - _RECENT_S
        self._last_asked_s = {tab: at_s for tab, at_s in self._last_asked_s.items() if at_s > since_s}
        return len(self._last_asked_s) > TABS_A_CORE * self._cores.count

    def _attend(self) -> None:
        with self._cores.one_for_the_interpreter():
            is_large = True
            while is_large:
                time.sleep(_RECENT_S)
                with self._lock:
                    is_large = self._is_large()
        self.is_here = False
