"""What every moving view has: its markup, its tracks, and the scripts that draw it with plotly."""

import base64
import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files

import numpy as np
from plotly.offline import get_plotlyjs

from gtoc11._core import AU, DAY
from gtoc11.support.types import Floats


def markup(legend: str, without_scripts: str) -> str:
    """The controls and the space that space.js fills."""
    return f"""<div id="view" hidden><div class="controls"><button id="play" type="button">Play</button>
<input id="date" type="range" step="any" aria-label="Date"><output id="shown" for="date"></output>
<select id="pick" aria-label="Show"></select></div><div id="space"></div>
<p class="note">Drag to turn, and scroll to zoom. {escape(legend)}</p></div>
<noscript><p class="note">{escape(without_scripts)}</p></noscript>"""


def track(days: Floats, positions_au: Floats, velocities_km_s: Floats) -> str:
    """Rows of days from the start, position (AU) and velocity (AU a day), in single precision."""
    rows = np.column_stack([days, positions_au, velocities_km_s * DAY / AU])
    return base64.b64encode(rows.astype("<f4").tobytes()).decode()


def scripts(package: str, function: str, content: Mapping[str, object]) -> list[str]:
    """Plotly, and a call of the `function` in the view.js of this `package`."""
    shared = files("gtoc11.support").joinpath("space.js").read_text("utf-8")
    own = files(package).joinpath("view.js").read_text("utf-8")
    # No text in the content may end the script's element.
    argument = json.dumps(content, allow_nan=False).replace("<", r"\u003c")
    return [get_plotlyjs(), f"{shared}\n{own}\n{function}({argument});"]
