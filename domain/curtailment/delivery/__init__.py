"""From a trade's delivery to its settlement."""
