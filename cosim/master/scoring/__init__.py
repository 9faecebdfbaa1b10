"""When a run is over, and what came of it."""
