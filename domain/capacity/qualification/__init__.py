"""Which units may offer, and how much."""
