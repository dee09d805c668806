"""How long they take, as ratios within one run."""
