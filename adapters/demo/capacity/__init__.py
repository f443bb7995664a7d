"""The capacity market's demo, from qualification to a month's statements."""
