"""Everything that touches the outside: NATS, the client, files and the command line."""
