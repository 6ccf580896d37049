"""The dashboard: its `panels`, what they have in `common`, and the `hosting` that serves them."""
