from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from tests.labels import label_faults


def test_labels_that_overlap_or_are_cut_off_are_found_and_no_others():
    ax = Figure().add_subplot()
    for x in (0.1, 0.17):  # their upright boxes overlap, but they do not
        ax.text(x, 0.1, "a slanted label", rotation=45)
    assert label_faults(ax.figure) == []
    ax.text(0.5, 0.8, "keel")
    ax.text(0.53, 0.81, "bed", path_effects=[withStroke(linewidth=2)])
    ax.text(0.95, 0.5, "clipped", clip_on=True)
    ax.text(1.05, 0.3, "off the page")
    assert label_faults(ax.figure) == [
        "'clipped' is cut off",
        "'off the page' is cut off",
        "'keel' overlaps 'bed'",
    ]
