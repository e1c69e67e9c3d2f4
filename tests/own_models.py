"""Models written out inside a test."""

import numpy as np

from battherm.model import Model


def own_model(folder, body, before=""):
    """`body` is the inside of a model, and `before` what else its package holds."""
    file = folder / "Own.mo"
    file.write_text(f"package Own\n{before}\nmodel M\n{body}\nend M;\nend Own;\n", encoding="utf-8")
    return Model("Own.M", file, "embedded")


def at_times(model, time, inputs=None, **values):
    return model.simulate(np.asarray(time, float), inputs or {}, None, **values)
