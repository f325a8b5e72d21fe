"""The built-in pipelines and the mathematics that they share. Each is a plugin: see `lslsuite.Pipeline`."""
