"""An ``Ode`` evaluated in Python, which needs no compiler."""

from scipy.integrate import solve_ivp


def outputs_at(ode, time, inputs=(), **settings):
    assert settings.keys() <= {parameter.name for parameter in ode.parameters}
    parameters = [settings.get(parameter.name, parameter.start) for parameter in ode.parameters]
    constants = ode.prepare(parameters)[0].full().ravel()

    def evaluate(function, t, x):
        offsets = ode.locate(t, x, inputs, constants).full().ravel().astype(int)
        return function(t, x, inputs, constants, constants[offsets]).full().ravel()

    states = ode.initial(*(parameters, 0, inputs)[: ode.initial.n_in()]).full().ravel()
    if ode.states and time:
        run = solve_ivp(lambda t, x: evaluate(ode.derivatives, t, x), (0, time), states, rtol=1e-9, atol=1e-9)
        states = run.y[:, -1]
    return list(evaluate(ode.observe, time, states))
