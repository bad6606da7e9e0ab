"""The command, but its runs draw no report, which takes longer than a small solve."""

from gtoc11.cli import main
from gtoc11.dyson.run.driver import Run

Run.report = lambda *_: None
main()
