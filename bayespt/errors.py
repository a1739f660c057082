"""The errors and the warning that bayespt raises."""


class DataError(ValueError):
    """The data or an argument cannot be used. The message names the place and the remedy."""


class NoEstimateError(ValueError):
    """The input is valid but the answer asked for does not exist. The message says what would."""

    reason: str | None = None
    """The message without the estimator's name, if it has one."""


class ReliabilityWarning(UserWarning):
    """An answer was computed, but a diagnostic says that it should not be trusted as it is."""
