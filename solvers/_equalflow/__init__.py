"""One equal-flow group: the parametric algorithms, the cost curve and whole-number flows."""
