"""A NumPy array that a step is bound to arrives whole."""

import numpy as np

import sweep
from sweep import Input, Model, Output, Step


def looked_up(before, table, x, after):
    return before[0] + table[int(x), table.shape[1] - 1] * after[len(after) - 1]


def test_tables_and_lists_reach_one_step_together():
    for rows in (3, 500):
        table = np.random.default_rng(rows).normal(size=(7, rows)).T
        step = Step(looked_up, "y", {"before": ["x", 2.0], "table": table, "after": [1.0, 2.0, "x"]})
        model = Model("table", inputs=[Input("x")], outputs=[Output("y")], steps=[step])
        x = np.arange(rows)
        np.testing.assert_allclose(sweep.run(model, {"x": x}).y, x + table[:, -1] * x)
