"""New capacity, from its award until it is commissioned or terminated."""
