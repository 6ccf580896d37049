"""The dashboard: a module for each panel, and `hosting` for what serves them."""
