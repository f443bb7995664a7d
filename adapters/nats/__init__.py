"""The venue on NATS: its subjects, its server, and the engine's side of the protocol."""
