"""Finds the labels of a matplotlib figure that are cut off, or that cover each other."""

import itertools

from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

SLACK = 1.0  # pixels by which the boxes of letters may touch


class _Recorder(RendererAgg):
    """Keeps each line of text that is drawn, with its outline and the box that clips it."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.lines = []

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):
        if s.strip():
            width, height, descent = self.get_text_width_height_descent(s, prop, ismath)
            box = Bbox.from_bounds(0, -descent, width, height).padded(-min(SLACK, width / 3, height / 3))
            turned = Affine2D().rotate_deg(angle).translate(x, self.height - y)
            corners = turned.transform(box.corners()[[0, 1, 3, 2, 0]])
            self.lines.append((s, Path(corners, closed=True), gc.get_clip_rectangle()))


def label_faults(figure):
    """A sentence for each fault. A sound figure gives an empty list."""
    FigureCanvasAgg(figure).draw()  # this settles the layout
    recorder = _Recorder(*figure.bbox.size.astype(int), figure.dpi)
    plain = [(text, text.get_path_effects()) for text in figure.findobj(Text)]
    for text, _ in plain:  # text with an outline would be drawn as a path
        text.set_path_effects([])
    figure.draw(recorder)
    for text, effects in plain:
        text.set_path_effects(effects)
    faults = [
        f"{text!r} is cut off"
        for text, outline, clip in recorder.lines
        if any(box is not None and box.count_contains(outline.vertices) < 5 for box in (figure.bbox, clip))
    ]
    return faults + [
        f"{first!r} overlaps {second!r}"
        for (first, one, _), (second, other, _) in itertools.combinations(recorder.lines, 2)
        if one.intersects_path(other, filled=True)
    ]
