"""A blueprint a feature. A view reads a request, calls one function and shapes the answer."""
