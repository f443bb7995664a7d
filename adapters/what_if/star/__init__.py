"""STAR, on files alone."""
