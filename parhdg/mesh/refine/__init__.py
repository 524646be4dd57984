"""Splitting cells: all of them alike, or those that an error estimate marks."""
