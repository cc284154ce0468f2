"""What makes a run fast without changing its result. A first reader may skip it."""
