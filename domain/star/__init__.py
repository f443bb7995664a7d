"""Elia's short-term auctions for reserves: weekly FCR and R2, and monthly R3."""
