"""The reproduction number: new infections, the next-generation matrix and its formula."""
