"""A user's law in two files."""

import moods

import pydart


class Moody:
    def __init__(self, setup, mood="calm"):
        self._law, self._mood = pydart.Tobb(setup), getattr(moods, mood)

    def step(self, state, measurement):
        if state is None:
            self._mood()
        return "begun", self._law.step(None, measurement)[1]
