"""What the master steps: plants and controllers, and the loading of any FMU."""
