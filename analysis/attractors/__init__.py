"""What a run does when it does not settle: periodic orbits, their stability, and chaos."""
