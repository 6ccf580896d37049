"""Results as tables, and scenarios as programs for other simulators."""
