"""The built-in paradigms, one module each, and the drawing that they share."""
