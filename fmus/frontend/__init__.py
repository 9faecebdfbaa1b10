"""Modelica to an explicit ODE: flatten with Rumoca, lower to CasADi, sort, solve, and hoist the constants."""

from fmus.frontend.translation import translate

__all__ = ["translate"]
