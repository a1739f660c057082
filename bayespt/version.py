"""The version of the library, and of the results that it writes."""

__version__ = "0.2.0"

FORMAT_VERSION = 1
