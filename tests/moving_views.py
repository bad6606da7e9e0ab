"""Scripts that move and read a page's view in the browser."""

import numpy as np

DRAG = "const slider = document.getElementById('date'); slider.value = arguments[0];"
DRAG += "slider.dispatchEvent(new Event('input'));"
TRACES = (
    "return document.getElementById('space').data.map(t => [t.name, t.text, t.x, t.y, t.z, t.marker?.size])"
)


def drawn(browser):
    """By trace: each point's text and position in AU; and the stations' sizes."""
    traces = browser.execute_script(TRACES)
    points = {name: dict(zip(texts, np.array(xyz, float).T, strict=True)) for name, texts, *xyz, _ in traces}
    return points, np.array(traces[-1][-1])
