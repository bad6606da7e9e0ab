"""The named values that Rust's two-body kernels read by attribute."""

from typing import NamedTuple


class Way(NamedTuple):
    """Which of the Lambert arcs between two points is meant."""

    revolutions: int
    prograde: bool
    right_branch: bool
