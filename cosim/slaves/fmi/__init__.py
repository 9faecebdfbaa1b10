"""Anyone's FMU: unpacked, described, connected to our signals, and run."""
