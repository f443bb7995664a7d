"""A whole trading day, played through a real NATS server on a simulated clock."""
