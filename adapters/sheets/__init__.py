"""Every kind of sheet, by market. Each market lists its own in `kinds.py`."""
