"""Writes the example recording that the page offers. It is a simulation, made to look like an experiment.

python examples/simulate-a-recording.py > assets/simulated-recording.csv
"""

import numpy as np

import hco_core as hco

STEP_MS, SKIPPED_MS = 0.2, 500

run = hco.simulate(g=1.4, g_ca=2.3, noise=0.1, duration=3000).resample(STEP_MS)
kept = run.t >= SKIPPED_MS
t_ms, generator = run.t[kept] - SKIPPED_MS, np.random.default_rng(1)
# Each electrode adds noise of its own, and drifts by a few millivolts a second.
v_mv = run.v[:, kept] + generator.normal(0, 1.2, (2, len(t_ms))) + np.outer([4, -3], t_ms / 1000)
print("Simulated by hco-lab with noise and drift. It is not from an animal.")
print("time (ms),left (mV),right (mV)")
print("\n".join(f"{t:.1f},{left:.1f},{right:.1f}" for t, left, right in zip(t_ms, *v_mv, strict=True)))
