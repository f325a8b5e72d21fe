"""Pipelines, model files, training, scoring and the online classifier."""
