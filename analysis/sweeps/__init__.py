"""An outcome over a range of values: sweeps, maps, optima and elasticities."""
