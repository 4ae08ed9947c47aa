import pytest

from market.time import as_array
from reconciliation.rules.layout import Layout
from tests.support import world


def test_a_parameter_is_named_by_the_unit_of_its_value():
    layout = Layout(world.inputs().registry, as_array(world.MARCH.periods))
    assert set(layout.lower_threshold_uhz) == {20_000}
    assert set(layout.upper_threshold_uhz) == {100_000}
    assert set(layout.slope_microeuros_per_mwh_per_uhz) == {2000}  # 2 EUR/MWh for each mHz
    assert set(layout.ramp_deciminutes) == {100}
    assert not layout.uses_balancing_prices.any()
    with pytest.deprecated_call():
        assert set(layout.parameter("upper_threshold_mhz")) == {100_000}
