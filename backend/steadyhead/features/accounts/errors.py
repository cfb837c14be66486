"""Refusals that concern who is asking."""

from steadyhead.core.errors import SteadyheadError


class NotSignedInError(SteadyheadError):
    """The caller has not shown who they are."""


class ForbiddenError(SteadyheadError):
    """The caller is known, and may not do this."""


class ThrottledError(SteadyheadError):
    """There were too many wrong passwords."""
