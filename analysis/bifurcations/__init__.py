"""How equilibria and cycles change along a parameter."""
