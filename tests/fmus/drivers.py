"""Instances of each FMI version and interface that are read and written by name, and keep their log.

FMPy tells the FMI version from the start of a class's name.
"""

import fmpy
import pytest
from fmpy import fmi2, fmi3


class ByName:
    def __init__(self, folder):
        model = self.model = fmpy.read_model_description(folder, validate=False)
        identifier = model.coSimulation.modelIdentifier
        super().__init__(guid=model.guid, unzipDirectory=str(folder), modelIdentifier=identifier)
        self.variables = {variable.name: variable for variable in model.modelVariables}
        self.log = []
        if model.fmiVersion == "2.0":  # with no allocator
            self.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *call: self.log.append(call[-1].decode()))
            callbacks = fmi2.fmi2CallbackFunctions()
            callbacks.logger = self.logger
            self.instantiate(callbacks=callbacks)
        else:
            self.instantiate(loggingOn=True, logMessage=lambda *call: self.log.append(call[-1].decode()))

    def references(self, names):
        return [self.variables[name].valueReference for name in names]

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self, f"get{variable.type}")([variable.valueReference])[0]

    def __setitem__(self, name, value):
        variable = self.variables[name]
        getattr(self, f"set{variable.type}")([variable.valueReference], [value])

    def start(self, **values):
        for name, value in values.items():
            self[name] = value
        self.enterInitializationMode()
        self.exitInitializationMode()

    def advance(self, length=0.01, count=1):
        for _ in range(count):
            self.doStep(self["time"], length)

    def refusal(self, call, *arguments, **keywords):
        """The one message, expanded in FMI 2 as a format, logged by a call that must return an error."""
        self.log.clear()
        with pytest.raises(fmpy.fmi1.FMICallException) as caught:
            call(*arguments, **keywords)
        assert caught.value.status == fmi2.fmi2Error == fmi3.fmi3Error
        (message,) = self.log
        return message % () if self.model.fmiVersion == "2.0" else message


class FMU2Stepper(ByName, fmi2.FMU2Slave):
    pass


class FMU2Exchanger(ByName, fmi2.FMU2Model):
    pass


class FMU3Stepper(ByName, fmi3.FMU3Slave):
    pass


class FMU3Exchanger(ByName, fmi3.FMU3Model):
    pass


def driver(folder, exchange=False):
    if fmpy.read_model_description(folder, validate=False).fmiVersion == "2.0":
        return (FMU2Exchanger if exchange else FMU2Stepper)(folder)
    return (FMU3Exchanger if exchange else FMU3Stepper)(folder)


def spelled(instance, name):
    """A method whose name has FMUState in FMI 3 and FMUstate in FMI 2."""
    in_fmi2 = name.replace("State", "state").replace("deserialize", "deSerialize")
    return getattr(instance, in_fmi2 if instance.model.fmiVersion == "2.0" else name)


def saved(instance):
    state = spelled(instance, "getFMUState")()
    data = spelled(instance, "serializeFMUState")(state)
    spelled(instance, "freeFMUState")(state)
    assert state.value is None
    return data


def restore(instance, data):
    state = spelled(instance, "deserializeFMUState")(data)
    try:
        spelled(instance, "setFMUState")(state)
    finally:
        spelled(instance, "freeFMUState")(state)
