"""A month of residential flexibility, for made-up homes."""
