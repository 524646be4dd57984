"""The plate as drawn: outlines, arcs, drawings, snapping, selectors and singular points."""
