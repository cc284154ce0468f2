"""The magics that all kernels share."""
