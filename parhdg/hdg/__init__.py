"""Bases, weak gradients, local forms and condensation, in NumPy alone."""
