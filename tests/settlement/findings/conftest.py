import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _no_quiet_nan():
    """A division by zero would only warn, and then hide a fault."""
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        yield
