"""Capacity payments, difference charges, and what suppliers pay and are paid."""
