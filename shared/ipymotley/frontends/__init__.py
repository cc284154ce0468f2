"""Where cells come from and outputs go: Jupyter, IPython's magics, the command line and Python."""
