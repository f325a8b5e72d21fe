"""Decoding EEG. Each folder imports only from those after it.

``apps``       `decode` and `adapt`: the loops that own the streams
``training``   `train` and `evaluate`: trials, cross-validation and scores
``online``     the causal chain from samples to decisions and commands, which all of the above run
``pipelines``  the built-in pipelines, which are plugins like anybody's
``model``      the model file and the contract of a pipeline
"""
