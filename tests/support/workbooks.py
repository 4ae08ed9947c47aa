"""The registry's workbook, edited as a person does it in a spreadsheet."""

import io

import openpyxl

from formats.records import ENTITY
from tests.support import world
from tieline.demo.billing import billing_records


class Book:
    def __init__(self, content):
        self.sheets = openpyxl.load_workbook(io.BytesIO(content))

    def rows(self, sheet):
        header, *rows = self.sheets[sheet].values
        return [dict(zip(header, row, strict=True)) for row in rows]

    def fill(self, sheet, first_cell, **values):
        """Type into the last row that starts with this cell."""
        header, *rows = self.sheets[sheet].rows
        row = [each for each in rows if each[0].value == first_cell][-1]
        for title, cell in zip(header, row, strict=True):
            cell.value = values.get(title.value, cell.value)
        return self

    def add(self, sheet, **values):
        self.sheets[sheet].append([values.get(title.value) for title in self.sheets[sheet][1]])
        return self

    def fill_in_the_world(self):
        for row in world.inputs().registry.k_factors:
            day = world.MARCH.first_day
            self.fill("k_factors", row.area, valid_from=day, k_mw_per_hz=row.k_mw_per_hz)
        for row in billing_records():
            if row.party in (ENTITY, *world.AREAS):
                self.fill("billing", row.party, **vars(row))
        return self

    def content(self):
        self.sheets.save(out := io.BytesIO())
        return out.getvalue()
