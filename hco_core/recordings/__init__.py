"""Recordings of real cells: reading their files, finding their spikes, and measuring their rhythm."""
