"""The errors that mpsl raises, each with the exit status that the command line gives it."""


class MpslError(Exception):
    """Base of every error that mpsl raises on purpose."""

    exit_status = 2


class InputError(MpslError, ValueError):
    """The input is malformed, inconsistent or past a limit."""


class UnsupportedError(InputError):
    """The input makes sense, but lies outside what mpsl solves."""


class CertificationError(MpslError, ArithmeticError):
    """The result could not be proved."""

    exit_status = 3
