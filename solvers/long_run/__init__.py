"""The one way to follow a run for long: through troughs of any depth, however stiff it is.

`wide.py`, `memory.py`, `linear.py`, `step.py` and `march.py` are written in the small Python that
`solvers.jit` translates. Together they are one kernel that serves every model, which comes to it as
a tape of operations. So it is compiled once, and a model that has just been typed runs at full
speed.
"""
