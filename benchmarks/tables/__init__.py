"""The tables that several benchmarks share."""
