"""The web tier: a process of its own, which reads the views and passes commands to the engine."""
