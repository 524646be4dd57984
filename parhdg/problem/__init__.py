"""The plate tied to its mesh: conditions on sides, mechanisms, and each rank's part."""
