"""The I-SEM capacity market: reliability options for a capacity year, bought by auction."""
