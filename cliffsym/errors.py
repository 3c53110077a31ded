"""The errors that cliffsym raises on purpose."""


class CliffsymError(Exception):
    """The root of every error that cliffsym raises on purpose."""


class InputError(CliffsymError, ValueError):
    """An argument can't be read, is past a limit, or isn't of the kind asked for."""


class UndefinedError(CliffsymError, ArithmeticError):
    """The value does not exist: the inverse of a zero divisor, the log of a singular matrix."""


class UndecidedError(CliffsymError):
    """The answer depends on something that cliffsym can't decide, so it gives none."""
