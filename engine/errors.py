"""Errors whose message is written for the person using Dropsense."""


class DropsenseError(Exception):
    """A problem the user can put right. The message names the cause and what to change."""


class InputError(DropsenseError, ValueError):
    """A file, option or assumption that cannot be used as given."""


class StoreError(DropsenseError):
    """The store could not be read or written."""
