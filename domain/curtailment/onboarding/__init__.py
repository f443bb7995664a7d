"""Who may trade, and with which resources."""
