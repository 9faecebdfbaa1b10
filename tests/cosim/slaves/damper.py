"""Someone else's controller: it damps the pitch rate with the rear wheels, and knows three of our names."""

from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real


class Damper(Fmi2Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.pitchRate, self.damping, self.torque = 0.0, 100.0, 0.0
        self.register_variable(Real("pitchRate", causality=Fmi2Causality.input))
        self.register_variable(Real("damping", causality=Fmi2Causality.parameter, variability=Fmi2Variability.fixed))
        for name in ("torqueCommand[3]", "torqueCommand[4]"):
            self.register_variable(Real(name, causality=Fmi2Causality.output, getter=lambda: self.torque))

    def do_step(self, current_time, step_size):
        if self.damping < 0:
            raise ValueError("negative damping")
        self.torque = -self.damping * self.pitchRate
        return True
