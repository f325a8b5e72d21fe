"""Causal, stateful signal processing on arrays of shape (samples, channels). No I/O."""
