"""The primary auctions, from their announcement to their published results."""
