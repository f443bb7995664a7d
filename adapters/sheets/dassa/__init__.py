"""DASSA's sheets."""
