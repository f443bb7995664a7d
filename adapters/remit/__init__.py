"""Orders and trades in the fields of REMIT Table 1. It is an extract, and no regulatory report."""
