"""How large a file may be. Together these bound the time to read it, and to compile its equations."""

MAX_BYTES = 200_000
MAX_LINES = 10_000  # also once arrays are written out
MAX_EXPANDED_CHARACTERS = 200_000
MAX_ARRAY_LENGTH = 500  # also of a sum
MAX_NAME_LENGTH = 40
MAX_EQUATIONS = 64
MAX_PARAMETERS = 500
MAX_WIENERS = 64
MAX_ARGUMENTS = 20
MAX_RESETS = 32
MAX_ASSIGNMENTS = 64  # in one reset
MAX_SETS = 100
MAX_TITLE_LENGTH = 40
MAX_NOTES = 40
MAX_FORMULA_LENGTH = 20_000
MAX_NESTING = 50  # of brackets and signs in one formula
MAX_DEPTH = 150  # of operations, counted through the functions that they call
MAX_EXPANSION_STEPS = 50_000  # names, numbers and operations met while functions and sums are written out
MAX_TERMS = 4000  # behind slopes and resets
MAX_OUTPUT_TERMS = 8000
