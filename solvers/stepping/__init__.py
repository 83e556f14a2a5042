"""One run through time: step control, LSODA, switches and discrete time."""
