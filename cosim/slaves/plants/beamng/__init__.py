"""BeamNG.tech as the plant: ``source`` connects, ``scene`` builds the track, ``placing`` starts the ``car``."""
