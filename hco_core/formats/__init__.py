"""Text that people type, paste and save: numbers, links and scenario files."""
