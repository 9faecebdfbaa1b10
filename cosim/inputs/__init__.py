"""What users write, read and checked, down to a ``Jump``."""
