"""Market time, working days, fixed-point quantities and dated parameters. No Django."""

from market import moved

moved.install()
