"""Cyclic DNA codes, which share nothing with the simulator but its refusals and time limit."""
