"""From a TOML file and overrides to a checked scenario, and from that to the objects of pydart."""
