"""The case as typed, validated values."""
