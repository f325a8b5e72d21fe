"""Apps that turn Commands into movement, and the guard that they share."""
