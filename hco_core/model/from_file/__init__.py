"""A file's equations as a `Model`."""
