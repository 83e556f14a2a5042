"""The geometry of the state space: portraits, manifolds and Lyapunov functions."""
