"""A stand-in for tests, and no simulator: BeamNG's wire protocol and conventions in front of our own FMU.

It shares no code with the back end. It runs the Lua that it is sent, takes its track from the meshes that this
Lua builds, and takes its motors from the mods in its user folder.
"""
