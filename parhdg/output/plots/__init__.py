"""PNG plots. Only rank 0 imports these, and only when it draws."""
