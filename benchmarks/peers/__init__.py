"""Scripts that run in another package's environment, and exchange JSON with a benchmark."""
