"""Serving the dashboard: settings, limits, jobs and the sharing of cores."""
