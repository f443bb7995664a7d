"""DASSA, the day-ahead auction of system services on the island of Ireland."""
