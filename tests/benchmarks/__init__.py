"""Speed, as ratios within one run: `python3 bootstrap.py bench`. docs/performance.md gives the method."""
