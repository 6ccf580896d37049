"""Why it bursts and why it locks: dissection, phase response, periodic orbits and equilibria."""
