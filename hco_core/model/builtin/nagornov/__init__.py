"""The paper's cell: Hodgkin–Huxley spikes on a wave of low-threshold calcium."""

from hco_core.model.builtin.nagornov.cell import MODEL as MODEL
