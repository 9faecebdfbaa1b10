"""Models of random depth, arrays, inheritance, modifiers and redeclarations, whose values are known as they are made.

Each level holds a component ``c`` of the level below. The truth follows one rule: what is written further out wins.
"""

import itertools
import os
from dataclasses import dataclass, field

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fmus.frontend import translate
from tests.fmus.evaluation import outputs_at

COUNT = int(os.environ.get("DART_COSIM_GENERATED_MODELS", 25))
TARGETS = ("a", "b", "r.u", "r.v", "x.start")
LEAVES = {"Leaf": {}, "Derived": {"a": 7, "r.v": 8}, "Short": {"a": 7, "r.v": 8, "b": 9}}
DEFAULTS = {"a": 1, "b": 2, "r.u": 3, "r.v": 5, "x.start": 6}
LIBRARY = """
record Data parameter Real u(unit="m") = 4; parameter Real v = 5; end Data;
model Leaf
  parameter Real a = 1; parameter Real b = 2; parameter Real k = -1; parameter Data r(u=3);
  Real x(start=6, fixed=true);
equation
  der(x) = 0;
end Leaf;
model Derived extends Leaf(a=7, r(v=8)); end Derived;
model Short = Derived(b=9);
"""


@dataclass
class Hierarchy:
    draw: object
    text: str = LIBRARY
    sizes: list = field(default_factory=list)
    """Of each level's component, outermost first; 0 for a scalar."""
    leaf: str = "Leaf"
    settings: list = field(default_factory=list)
    """(target, values, whether a redeclaration gave it), innermost first. Values broadcast over the last levels."""
    of_class: dict = field(default_factory=dict)
    numbers: object = field(default_factory=lambda: itertools.count(10))
    swaps: str = ""

    def value(self, sizes, k):
        """An expression in the shape of these levels, and its values."""
        shape = [size for size in sizes if size]
        values = np.reshape([float(next(self.numbers)) for _ in range(int(np.prod(shape)))], shape)
        text = str(values.tolist()).replace("[", "{").replace("]", "}")
        forms = [(text, values), (f"k*{text}", k * values), (f"if k > 0 then {text} else -{text}", values)]
        if shape:
            forms.append((f"fill(k, {str(shape)[1:-1]}) + {text}", k + values))
        if len(shape) == 1:
            forms.append((f"{{k*i for i in 1:{shape[0]}}}", k * np.arange(1, shape[0] + 1)))
        text, values = self.draw(st.sampled_from(forms))
        return text, np.reshape(values, [size or 1 for size in sizes])

    def nested(self, names, ending, each):
        """``each`` stands before that many names from the end, if at all."""
        text = names[-1] + ending
        for position, name in enumerate(reversed(names[:-1]), start=1):
            dotted = position != each and not text.startswith("redeclare") and self.draw(st.booleans())
            text = f"{name}.{text}" if dotted else f"{name}({'each ' * (position == each)}{text})"
        return text

    def modifiers(self, k):
        """Arguments that start at the outermost ``c``."""
        depth = len(self.sizes)
        arguments = []
        targets = self.draw(st.lists(st.sampled_from([*TARGETS, "r.u.nominal"]), unique=True, max_size=4))
        if depth > 1 and self.draw(st.integers(0, 2)) == 0:
            arguments.append(self.redeclaration(k, [one for one in ("a", "b") if one not in targets]))
        if not {"r.u", "r.v"} & set(targets) and self.draw(st.integers(0, 3)) == 0:
            text, values = self.value([], k)
            arguments.append(self.nested([*["c"] * depth, "r"], f" = Data(v={text})", int(any(self.sizes))))
            self.settings += [("r.u", 4, False), ("r.v", values, False)]
        for target in targets:
            split = self.draw(st.sampled_from([depth] + [depth - i - 1 for i, size in enumerate(self.sizes) if size]))
            text, values = self.value(self.sizes[depth - split :], k)
            names = [*["c"] * depth, *target.split(".")]
            arguments.append(self.nested(names, f" = {text}", (split < depth) * (len(names) - depth + split)))
            self.settings.append((target, values, False))
        return arguments

    def redeclaration(self, k, free):
        self.leaf = self.draw(st.sampled_from(sorted(LEAVES)))
        given = {target: self.value([], k) for target in free if self.draw(st.booleans())}
        each = "each " * bool(self.sizes[-1] and self.swaps == "component")
        inside = ", ".join(f"{each}{target} = {text}" for target, (text, _) in given.items())
        if self.swaps == "class":
            self.of_class = {target: values for target, (_, values) in given.items()}
            declared = f"model Part = {self.leaf}({inside})"
        else:
            self.settings = [one for one in self.settings if not one[2]]
            self.settings += [(target, values, True) for target, (_, values) in given.items()]
            declared = f"{self.leaf} c({inside})"
        text = f"redeclare {'each ' * any(self.sizes[:-1])}replaceable {declared}"
        return self.nested([*["c"] * (len(self.sizes) - 1), text], "", 0)

    def add_level(self, below):
        level = len(self.sizes) + 1
        k, size = 1000 * level, self.draw(st.sampled_from([0, 0, 2, 3] if np.count_nonzero(self.sizes) < 2 else [0]))
        self.sizes.insert(0, size)
        arguments = [one[2:-1] if one[1] == "(" else one[2:] for one in self.modifiers(k)]
        declared = f"{below} c{f'[{size}]' * bool(size)}({', '.join(arguments)});"
        if level == 1:
            declared = f"replaceable model Part = Leaf; replaceable {declared}"
        name = f"Level{level}"
        self.text += f"model {name} parameter Real k = {k}; {declared} end {name};\n"
        for _ in range(self.draw(st.integers(0, 2))):
            self.text += f"model {name}x extends {name}({', '.join(self.modifiers(k))}); end {name}x;\n"
            name += "x"
        return name

    def expected(self):
        values = DEFAULTS | LEAVES[self.leaf] | self.of_class | {target: value for target, value, _ in self.settings}
        shape = [size or 1 for size in self.sizes]
        return {
            ".".join(
                [*(f"c[{i + 1}]" if size else "c" for i, size in zip(index, self.sizes, strict=True)), target]
            ): value
            for target in TARGETS
            for index, value in np.ndenumerate(np.broadcast_to(values[target], shape))
        }


@st.composite
def models(draw):
    hierarchy = Hierarchy(draw, swaps=draw(st.sampled_from(["component", "class"])))
    name = "Part"
    for _ in range(draw(st.integers(1, 4))):
        name = hierarchy.add_level(name)
    expected = hierarchy.expected()
    outputs = " ".join(f"output Real y{i} = {one.removesuffix('.start')};" for i, one in enumerate(expected))
    return f"{hierarchy.text}model M extends {name}(k=1); {outputs} end M;\n", 1000 * len(hierarchy.sizes), expected


@settings(
    max_examples=COUNT,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(models())
def test_the_outermost_modifier_wins_and_no_other_is_lost(tmp_path, model):
    """The top level's ``k`` gets its value after the export, so nothing may have been folded to its default."""
    text, k, expected = model
    (tmp_path / "M.mo").write_text(text)
    assert dict(zip(expected, outputs_at(translate("M", [tmp_path / "M.mo"]), 0, k=k), strict=True)) == expected
