"""A whole DASSA trading day."""
