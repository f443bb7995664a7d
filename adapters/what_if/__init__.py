"""Markets run on files alone, by the same code as a live venue and with no log."""
