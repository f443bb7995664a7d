"""STAR's sheets."""
