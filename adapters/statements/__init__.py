"""A statement as a file: its lines for a spreadsheet or a program, or its invoice."""

from gatebook.adapters.statements.contents import Contents
from gatebook.adapters.statements.export import MEDIA_TYPES, FileFormat, write_statement

__all__ = ["MEDIA_TYPES", "Contents", "FileFormat", "write_statement"]
