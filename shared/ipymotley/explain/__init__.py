"""What the explanations of several languages share: nested calls, and "did you mean"."""
