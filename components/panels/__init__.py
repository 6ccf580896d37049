"""A module for each panel. Its script and its style have the same name, in assets/js and assets/css."""
