"""Session files and the supervision of their apps."""
