"""The server, and how it shares itself among a class."""
