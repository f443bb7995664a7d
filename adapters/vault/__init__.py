"""What must stay out of the log, because it is secret or because it can be erased."""
