"""Results as files: CSV, Excel and Python scripts."""
