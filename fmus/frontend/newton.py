"""Newton's method, written out as one expression.

CasADi's ``fast_newton`` takes undamped steps, which overflow on a diode. It is also a call, and CasADi crashes when
it substitutes into an expression that holds one.
"""

from __future__ import annotations

import casadi as ca
from casadi import SX

ITERATIONS = 30
_TOLERANCE = 1e-7
_FAR, _SAME = 1e6, 1e-5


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


def is_latched(residuals: SX, unknowns: SX, nominal: SX) -> SX:
    """At a root: whether the residual is S-shaped, with a root on each of its two arms.

    Positive feedback through a limit gives that. Which of them holds then depends on the past, and we keep none.
    """
    jacobian = ca.densify(ca.jacobian(residuals, unknowns))
    slope, stepped = ca.sign(ca.det(jacobian)), unknowns - ca.inv(jacobian) @ residuals

    def at(place: SX, expression: SX) -> SX:
        return SX(ca.substitute(expression, unknowns, place))

    def are_close(one: SX, other: SX) -> SX:
        return SX(ca.norm_1((one - other) / (ca.fabs(one) + nominal)) < _SAME)

    far = [unknowns + side * _FAR * nominal for side in (1, -1)]
    above, below = (at(place, slope) for place in far)
    # A hard limit makes the arms straight, so one step from afar finds their roots. Else we know only of the middle.
    high, low = (at(place, stepped) for place in far)
    on_both_arms = are_close(high, at(high, stepped)) * are_close(low, at(low, stepped)) * (1 - are_close(high, low))
    return SX(ca.logic_and(above * below > 0, ca.logic_or(above * slope < 0, on_both_arms)))
