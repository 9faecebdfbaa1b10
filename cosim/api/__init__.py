"""What ``import cosim`` offers."""
