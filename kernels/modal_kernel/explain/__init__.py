"""What helps a writer to understand a run: single steps, near misses and warnings."""
