"""The release number, recorded in every export."""

__version__ = "1.1.0"
