"""The apps that take EEG in: the recorder, and the check of the electrodes."""
