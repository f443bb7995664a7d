"""Sheets in and tables out: CSV and xlsx."""
