"""The controllers that the master can step."""
