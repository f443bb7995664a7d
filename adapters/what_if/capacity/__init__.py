"""The capacity market, on files alone."""
