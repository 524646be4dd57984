"""Errors of the reported values, and refinement until they are small enough."""
