"""Residential flexibility: network operators buy turn-down and turn-up, measured by smart meters."""
