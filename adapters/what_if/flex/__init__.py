"""The flexibility market, on files alone."""
