"""Results as Plotly figures, pandas frames and HTML. Both libraries are imported only on use."""
