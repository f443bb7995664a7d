"""How any sheet is read, and any table written: CSV and xlsx. It knows no market."""
