"""What tells a user what happened: steps, near misses, hints and warnings."""
