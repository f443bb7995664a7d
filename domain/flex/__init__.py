"""Residential flexibility: auctions, dispatch and payment against smart meters."""
