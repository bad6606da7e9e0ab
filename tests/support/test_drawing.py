"""Our figures, beside a user's own use of matplotlib."""

import os
import subprocess
import sys

USERS_OWN = """
import os
from gtoc11.support.drawing import drawing
with drawing():
    import matplotlib
    print(matplotlib.rcParams["font.size"])
print(matplotlib.rcParams["font.size"], matplotlib.get_backend(), os.environ["MPLBACKEND"])
"""


def test_the_user_keeps_their_backend_and_settings(tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 30\n")
    shown = subprocess.check_output(
        [sys.executable, "-c", USERS_OWN], cwd=tmp_path, env=os.environ | {"MPLBACKEND": "pdf"}, text=True
    )
    assert shown.split() == ["10.0", "30.0", "pdf", "pdf"]
