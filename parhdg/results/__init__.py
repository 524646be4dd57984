"""Fields, reactions, and the values that are reported."""
