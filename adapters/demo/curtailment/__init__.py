"""The demo of curtailment trading."""
