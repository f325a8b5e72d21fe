"""The causal chain from samples to decisions and commands. It does no I/O, and live and offline code both run it."""
