"""What to chart, described once and drawn by matplotlib for `plot` and by plotly.js for `report`."""
