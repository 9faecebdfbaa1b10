"""The answer to a problem, in words and as a page."""
