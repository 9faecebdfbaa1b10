"""The plants that the master can step."""
