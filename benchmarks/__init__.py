"""Speed, as ratios of medians taken side by side in one run: `python3 manage.py bench`."""
