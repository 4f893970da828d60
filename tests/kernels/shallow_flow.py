"""Linear shallow-water flow past a thin ship, by finite volumes on a mesh. Lengths are in ship lengths.

    ((h − e)·φ_x)_x + (h·φ_y)_y = S′(x)·δ(y),    e = V²/g

The water beside the ship falls by e·φ_x, and she sinks and trims until she displaces as much as before.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def _stretched(start, end, first):
    """Edges from `start` to `end`, whose steps begin at `first` and grow by an eighth."""
    steps = first * 1.125 ** np.arange(np.ceil(np.log1p(abs(end - start) / (8 * first)) / np.log(1.125)))
    return start + (end - start) * np.cumsum(steps) / steps.sum()


def _across(toe, top, trench):
    """Edges from the ship to one side: over the bottom, up the bank, and over the flat beyond a trench."""
    edges = [*_stretched(0.001, toe, 0.002), *np.linspace(toe, top, 9)[1:]]
    return np.unique([0.001, *edges, *(_stretched(top, 8, 0.02) if trench else ())])


def _conductances(edges, faces):
    """The matrix of d/dx(k·d/dx) for cells between `edges`, with closed ends. `faces` is k/distance."""
    difference = sparse.diags([-1.0, 1.0], [0, 1], (len(edges) - 2, len(edges) - 1))
    return -difference.T @ sparse.diags(faces) @ difference


def bow_and_stern(area, breadth, depth, head, width, slope, bank_height, offset):
    """`area` and `breadth` are functions of x."""
    far = _stretched(0.5, 8, 0.01)
    x = np.concatenate([-far[::-1], np.linspace(-0.5, 0.5, 101), far])
    sides = [
        _across(toe, toe + slope * bank_height, bank_height < depth)
        for toe in width / 2 + np.array([offset, -offset])
    ]
    y = np.concatenate([-sides[0][::-1], sides[1]])
    dx, dy, x_mid, y_mid = np.diff(x), np.diff(y), (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
    beyond = np.maximum(abs(y_mid + offset) - width / 2, 0)
    h = depth - np.minimum(beyond / max(slope, 1e-12), bank_height)

    along = _conductances(x, 1 / np.diff(x_mid))
    across = _conductances(y, 2 / (dy[1:] / h[1:] + dy[:-1] / h[:-1]))
    matrix = (
        sparse.kron(along, sparse.diags((h - head) * dy)) + sparse.kron(sparse.diags(dx), across)
    ).tolil()
    matrix[0, 0] -= 1  # fixes the level of φ
    sources, ship = np.zeros((len(dx), len(dy))), len(sides[0]) - 1
    sources[:, ship] = np.diff(np.where(abs(x) < 0.5, area(x), 0))
    potential = spsolve(matrix.tocsc(), sources.ravel()).reshape(sources.shape)[:, ship]

    fall, inner = head * np.diff(potential) / np.diff(x_mid), x[1:-1]
    weight = np.sqrt(np.where(abs(inner) < 0.5, breadth(inner), 0))
    trim, sinkage = np.polyfit(inner, fall, 1, w=weight)
    return sinkage + trim / 2, sinkage - trim / 2
