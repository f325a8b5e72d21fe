"""The built-in paradigms, one module each. They use only what lslsuite offers to anybody's."""
