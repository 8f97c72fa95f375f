"""Our methods, which are not in the paper: permutations, factors, dependence in time, `detect`."""
