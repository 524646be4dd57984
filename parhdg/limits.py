"""Limits on the size of the input, far above real use, so that a slip is refused at once."""

MAX_CELLS = 50_000_000
MAX_CELL_VERTICES = 256
MAX_DEGREE = 6
MAX_EXPRESSION_LENGTH = 2_000
