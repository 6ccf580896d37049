"""Many members of one circuit with different parameters, held against a target: populations and fits."""
