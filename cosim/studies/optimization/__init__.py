"""Searches scenario keys for the best design that meets its requirements, and checks the answer on fresh seeds."""
