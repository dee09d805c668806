"""The size of an effect, given one graph: which regressions measure it, and what they give."""
