"""The polygon mesh: generate, read, repair, select, partition."""
