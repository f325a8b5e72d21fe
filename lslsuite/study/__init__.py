"""What a study keeps beside its recordings."""
