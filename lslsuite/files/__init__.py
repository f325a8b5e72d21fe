"""Writing XDF, reading recordings, and naming files."""
