"""An example of each family of instances."""

from csprun.generators.families import FAMILIES, instances

COMPOSED = {
    "variables": 20,
    "values": 5,
    "density": 0.2,
    "tightness": 0.08,
    "satellites": 2,
    "satellite_variables": 6,
    "satellite_values": 4,
}

EXAMPLES = {
    "model-b": {"variables": 15, "values": 10, "density": 0.7, "tightness": 0.35},
    "model-rb": {"variables": 12, "forced": True},
    "geometric": {"variables": 20, "values": 5, "distance": 0.4, "tightness": 0.2},
    "composed": COMPOSED,
    "qwh": {"order": 6, "holes": 20, "balanced": True},
    "qcp": {"order": 6, "holes": 20},
    "langford": {"numbers": 4},
    "queens": {"size": 6},
    "dubois": {"degree": 5},
    "mycielski": {"order": 3, "colours": 4},
}


def text_of(name, seed=0, **given):
    defaults = {key: parameter.default for key, parameter in FAMILIES[name].parameters.items()}
    return next(instances(name, defaults | EXAMPLES.get(name, {}) | given, seed))[1]
