"""The web console: pages rendered on the server, with no build step and nothing from elsewhere."""
