"""The manufactured solution and convergence studies."""
