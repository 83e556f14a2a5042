"""From what a client sends to a checked run, and the plumbing of the exchange."""
