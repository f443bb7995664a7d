"""The version of the software, as each start logs it."""

from importlib.metadata import version

VERSION = version("gatebook")
