"""Integration of the model, one run at a time or many in vector lanes."""
