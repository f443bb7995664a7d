"""The capacity market's sheets."""
