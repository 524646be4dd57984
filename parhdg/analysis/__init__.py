"""The stages, the coupled system, fields and reactions."""
