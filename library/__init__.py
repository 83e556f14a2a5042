"""What `import dinapob` gives: the results of `web/results/`, in Python's own terms."""
