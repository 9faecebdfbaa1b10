"""The controller as an FMU, and both FMUs as an SSP archive."""
