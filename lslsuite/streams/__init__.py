"""The stream layer: contracts, discovery, clocks and staleness. The only package that imports pylsl."""
