"""XPPAUT's language: from the bytes of an .ode file to its equations. Nothing in a file is ever executed."""
