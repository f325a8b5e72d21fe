"""What every layer uses: errors, settings, plugins and array types."""
