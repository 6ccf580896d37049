"""Figures as plain dictionaries in Plotly's schema, shared by the dashboard and the report."""
