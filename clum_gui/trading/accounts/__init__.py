"""What traders hold: the leaderboard, positions and resting orders."""
