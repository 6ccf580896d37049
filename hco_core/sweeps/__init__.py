"""Many runs at once: diagrams and maps over a concurrent.futures executor."""
