"""The curtailment market, on files alone."""
