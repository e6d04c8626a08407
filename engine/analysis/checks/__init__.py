"""Can the fit be trusted? Convergence, information criteria and predictive checks."""
