"""Many runs of one model, stepped together in lanes."""
