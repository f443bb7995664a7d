"""Taking a venue's history out of its store, and putting it into another."""
