"""Faults done to a real venue under load. `make drills` runs them; the tests run short ones."""
