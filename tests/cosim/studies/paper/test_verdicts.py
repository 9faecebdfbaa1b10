from math import inf, nan

import pytest

from cosim.studies.paper.verdicts import ANGLE, SHARE, Span, judge_figures, judge_tests


def spans(figures):
    return [Span(*figure) if isinstance(figure, tuple) else Span(figure, figure) for figure in figures]


@pytest.mark.parametrize(
    ("kind", "paper", "ours", "verdict"),
    [
        (ANGLE, [3], [4.9], "agrees"),
        (ANGLE, [3], [5.1], "differs"),
        (ANGLE, [-40], [-43.9], "agrees"),
        (ANGLE, [-40], [-44.1], "differs"),
        (ANGLE, [(3, 8)], [9.9], "agrees"),
        (ANGLE, [(11.5, inf)], [80], "agrees"),
        (ANGLE, [(11.5, inf)], [9], "differs"),
        (ANGLE, [10, 30], [20, 25], "same trend"),
        (ANGLE, [10, 30], [20, 24.9], "differs"),
        (ANGLE, [10, 30], [30, 10], "differs"),
        (ANGLE, [10, 11], [20, 30], "differs"),
        (ANGLE, [10, 30, 31], [20, 50, 40], "same trend"),
        (ANGLE, [10, 30, 11], [20, 50, nan], "differs"),
        (SHARE, [100, 0], [91, 9], "agrees"),
        (SHARE, [100, 0], [100, 100], "differs"),
    ],
)
def test_figures_are_judged_by_the_stated_rule(kind, paper, ours, verdict):
    assert judge_figures(kind, spans(paper), ours) == verdict


@pytest.mark.parametrize(
    ("paper", "ours", "same_way", "verdict"),
    [
        ([0.001], [0.04], [True], "agrees"),
        ([0.001], [0.06], [True], "same trend"),
        ([0.001], [1e-9], [False], "differs"),
        ([0.3], [0.9], [False], "agrees"),
        ([0.3], [0.01], [True], "differs"),
        ([0.3], [nan], [True], "differs"),
        ([0.001, (0, 0.01)], [0.01, 0.2], [True, True], "same trend"),
    ],
)
def test_p_values_are_judged_by_side_and_direction(paper, ours, same_way, verdict):
    assert judge_tests(spans(paper), ours, same_way) == verdict
