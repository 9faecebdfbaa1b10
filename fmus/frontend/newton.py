"""Newton's method, written out as one expression.

CasADi's ``fast_newton`` takes undamped steps, which overflow on a diode. It is also a call, and CasADi crashes when
it substitutes into an expression that holds one.
"""

from __future__ import annotations

import casadi as ca
from casadi import SX

ITERATIONS = 30
_TOLERANCE = 1e-7


def newton(residuals: SX, unknowns: SX, guess: SX, nominal: SX) -> tuple[SX, SX]:
    """The root, or NaN, and whether it was found."""
    others = SX(ca.vcat([one for one in ca.symvar(ca.vertcat(residuals, nominal)) if not ca.depends_on(one, unknowns)]))
    residual = ca.Function("residual", [unknowns, others], [residuals])
    inverse = ca.inv(ca.jacobian(residuals, unknowns))
    scale = ca.fabs(unknowns) + nominal
    step = ca.if_else(ca.norm_1(residuals) == 0, 0, inverse @ residuals)
    length = ca.norm_1(step / scale)
    is_finite = length < ca.inf

    # Take the longest step after which the next would be shorter (Deuflhard's test). Leave a singular point sideways.
    better = unknowns - step / ca.fmax(1, length) / 64
    for share in (1 / ca.fmax(1, length) / 8, 1 / ca.fmax(1, length), 1):
        trial = unknowns - share * step
        following = ca.norm_1(inverse @ residual(trial, others) / scale)
        better = ca.if_else(following <= (1 - share / 4) * length + _TOLERANCE**2, trial, better)
    better = ca.if_else(length == 0, unknowns, ca.if_else(is_finite, better, unknowns + 0.1 * scale))
    iterate = ca.Function("iterate", [unknowns, others], [ca.cse(ca.densify(better))])

    # One full step at the end gives the exact derivatives of the root, however it was reached.
    exact = inverse @ residuals
    root = ca.if_else(ca.norm_1(exact) < ca.inf, unknowns - exact, unknowns)
    found = length < _TOLERANCE
    finish = ca.Function("finish", [unknowns, others], [ca.densify(ca.if_else(found, root, float("nan"))), found])
    for _ in range(ITERATIONS):
        guess = iterate(guess, others)
    root, found = finish(guess, others)
    return root, found
