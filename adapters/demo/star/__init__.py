"""The demo of the STAR reserve auctions."""
