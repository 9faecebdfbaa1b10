"""The motors of a car, read from the mods in a user folder as BeamNG would read them."""

import json
import zipfile


def installed_part(user, model, config):
    """The part that the configuration puts in the slot for mods; without one, BeamNG spawns its stock car."""
    for path in (user / "mods").glob("*.zip"):
        with zipfile.ZipFile(path) as archive:
            if config in archive.namelist():
                name = json.loads(archive.read(config))["parts"][f"{model}_mod"]
                for file in archive.namelist():
                    if file.startswith(f"vehicles/{model}/") and file.endswith(".jbeam"):
                        part = json.loads(archive.read(file))[name]
                        assert part["slotType"] == f"{model}_mod"
                        return part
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
