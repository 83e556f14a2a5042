"""Other programs' files, to and from model text."""
