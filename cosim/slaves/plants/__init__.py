"""The back ends, side by side."""
