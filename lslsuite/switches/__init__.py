"""Switches that one channel of EEG works: closing the eyes, or blinking."""
