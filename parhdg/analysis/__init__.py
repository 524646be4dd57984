"""The plate's operator, and the analyses that call it."""
