"""The rules of the markets: no I/O, clock, randomness or solver."""
