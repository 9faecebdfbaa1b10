"""Users' other files as scenario values: a motor curve, a surveyed profile, and a ``dart_jump_v1`` jump.

Only the numbers and a note on their origin are kept, so a resolved scenario depends on no file.
"""
