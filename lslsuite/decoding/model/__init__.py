"""The model file, and the contract of a pipeline."""
