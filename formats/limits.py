"""How much the reader takes. A month of one-second frequency is 2.7 million rows and 80 MB.

Within these limits, any file is read or refused in under 2 GiB: see benchmarks/limits.py.
"""

MIB = 2**20

FILE_BYTES = 256 * MIB
UNPACKED_BYTES = 256 * MIB
# Of one table as UTF-8, or of all the cells of a workbook.
TEXT_BYTES = 256 * MIB
# XML and spreadsheets are held in memory as trees and cells, several times their size.
DOCUMENT_BYTES = 128 * MIB
# With their attributes. A value in a market document takes three.
XML_ELEMENTS = 2_500_000
# Without attributes. A cell takes two.
WORKBOOK_ELEMENTS = 10_000_000
ARCHIVE_MEMBERS = 1000
ROWS = 8_000_000
# Of a table that numbers its periods, or has them across. Each takes more memory than a time.
NUMBERED_ROWS = 2_000_000
COLUMNS = 2000
CELLS = 60_000_000
SHEET_CELLS = 10_000_000
# Values after each row has been spread over its quarter-hours.
QUARTER_HOURS = 10_000_000
# Of a scaled integer. It leaves room to add up thousands of them in 64 bits.
MAGNITUDE = 10**15
SERIES = 20_000
# For the capacity market, and for any market in documents.
BIDS = 300_000
# Rows or quarter-hours in the capacity market's other tables, each of which becomes an object.
CAPACITY_VALUES = 1_000_000
RECORDS = 100_000
# Rows listed for one cause; the rest are counted.
LISTED_ROWS = 100
