"""The built-in sources of EEG, one module a device."""
