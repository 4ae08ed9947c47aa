from datetime import UTC, datetime

from grid import queries as grid
from grid.models import FrequencyDuty
from market.time import EPOCH, YEARS
from reconciliation.rules.rights import Rights

_END = datetime(YEARS.stop + 1, 1, 1, tzinfo=UTC)


def rights() -> Rights:
    """Over all time: a file is judged by the registry at the time of each of its values."""
    duties = FrequencyDuty.objects.current().values_list("tso__code", "valid")
    return Rights(
        areas=grid.area_records(EPOCH, _END),
        borders=grid.link_records(EPOCH, _END)[0],
        frequency_duties=[(tso, (valid.lower, valid.upper)) for tso, valid in duties],
        tie_lines=grid.tie_line_records(),
        zone_weights=grid.zone_weight_records(EPOCH, _END),
    )
