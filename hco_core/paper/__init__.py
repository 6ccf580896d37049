"""The paper as data: its pairings, figures and claims."""
