"""From a request to its result. The routes, the command line and the library all come this way."""
