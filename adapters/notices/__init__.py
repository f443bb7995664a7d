"""Taking notices to people: on NATS, by e-mail, and through an SMS gateway."""
