"""The motors of a car, read from the mods in a user folder as BeamNG would read them."""

import json
import zipfile


def installed_part(user, model, config):
    """The engine that the configuration asks for, with the ``slots`` that it fills; else BeamNG's stock car."""
    for path in (user / "mods").glob("*.zip"):
        with zipfile.ZipFile(path) as archive:
            if config in archive.namelist():
                slots = json.loads(archive.read(config))["parts"]
                for file in archive.namelist():
                    if file.startswith(f"vehicles/{model}/") and file.endswith(".jbeam"):
                        part = json.loads(archive.read(file))[slots[f"{model}_engine"]]
                        assert part["slotType"] == f"{model}_engine"
                        return part | {"slots": slots}
    return {}


def devices(part):
    """By name, each with the section of its name laid over its row."""
    header, *rows = part.get("powertrain", [[]])
    return {row[1]: dict(zip(header, row, strict=False)) | dict(*row[4:]) | part.get(row[1], {}) for row in rows}


def motor_of(part, wheel):
    """The motor up the shafts from a wheel, and the gear ratio on the way."""
    by_name, ratio = devices(part), 1.0
    device = next(device for device in by_name.values() if device.get("connectedWheel") == wheel)
    while device["type"] != "electricMotor":
        ratio *= device.get("gearRatio", 1)
        device = by_name[device["inputName"]]
    return device, ratio
