"""The flexibility market's sheets."""
