"""The curtailment market's sheets."""
