"""The apps that run a model on live streams."""
