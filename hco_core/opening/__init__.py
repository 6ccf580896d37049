"""Opening a model file: trial runs find its scales, and the library keeps it."""
