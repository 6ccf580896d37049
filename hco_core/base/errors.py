"""The ways a request can end early. Messages are written to be shown to the user."""


class InputError(ValueError):
    """A value that cannot be used. The message names it and says what is allowed."""


class NotApplicable(InputError):
    """The scenario is sound, but has nothing for this tool to work on. The message says why."""


class SolverError(RuntimeError):
    """The integration could not be finished."""


class Cancelled(Exception):
    """Raised from a checkpoint to end work that nobody waits for any more."""


class OverBudget(Cancelled):
    """Raised from a checkpoint to end work that has taken too long. Its message is for the user."""
