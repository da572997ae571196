"""The compiled loops. They hold no lock and never look at the clock, so callers hand them work in slices."""
