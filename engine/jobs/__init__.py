"""Each market's slow work. A solver is imported as it is used, so only a worker pays for it."""
