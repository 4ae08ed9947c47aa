"""A history of estimates. Synthetic: each published month has forty, copied from its positions."""

from datetime import datetime

from django.db import connection

from market.time import Month, market_date
from settlement import schemes
from settlement.fskar.declaration import FSKAR
from settlement.operations.estimating import current_estimate

_ADD = """
    WITH made AS (
        INSERT INTO settlement_estimate
            (scheme_code, first_day, made_at, edition, stamp, days, covers, remarks, is_complete)
        SELECT scheme_code, first_day, first_day + n, edition, '', '{}', n || ' days', '{}', false
        FROM settlement_run, generate_series(1, 40) n
        WHERE state = 'published' AND corrects_id IS NULL ORDER BY 3
        RETURNING id, scheme_code, first_day
    )
    INSERT INTO settlement_accrual (estimate_id, party, tsos, amount_eur, estimated_eur,
        lines_json, annex_json, substitutes_json)
    SELECT made.id, party.code, tsos, amount_eur, 0, '[]', annex.rows, '[]'
    FROM made JOIN settlement_run run USING (scheme_code, first_day)
    JOIN settlement_position position ON statement_id = run.id
    JOIN grid_party party ON party.id = party_id,
    LATERAL (
        SELECT coalesce(jsonb_agg(jsonb_build_array(each -> 0, each -> 2, '0.00')), '[]') AS rows
        FROM jsonb_array_elements(position.annex_json) each
    ) annex
    WHERE state = 'published' AND corrects_id IS NULL ORDER BY 1
"""


def add_past() -> None:
    with connection.cursor() as cursor:
        cursor.execute(_ADD)


def add_todays(now: datetime) -> None:
    """Estimate FSkar's open months. The history's copies of one auction cannot be settled."""
    for age in (1, 0):
        current_estimate(schemes.get(FSKAR), Month.of(market_date(now)) + -age, now)
