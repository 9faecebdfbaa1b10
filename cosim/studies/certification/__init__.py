"""One takeoff state held against the reachability theory, for the car of a scenario."""
