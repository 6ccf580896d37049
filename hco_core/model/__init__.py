"""The equations, their constants and their state."""
