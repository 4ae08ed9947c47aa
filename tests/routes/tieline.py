from formats import catalogue
from formats.reading import Source
from formats.registry_workbook import write_workbook
from reconciliation.operations.submitting import hold


def make(made):
    """The first day's pages are here, as the earlier tables publish with only one operator."""
    made.workbook = write_workbook(catalogue.starting_point(["BE", "NL"]))
    made.held_workbook = hold(Source("ours.xlsx", made.workbook), act=made.act("operator"))


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  200  200  GET /
in   200  403  403  403  403  403  GET /setup/europe/
in   302  403  403  403  403  403  POST /setup/europe/
     areas=BE&areas=NL
in   200  403  403  403  403  403  GET /setup/workbook/
in   302  403  403  403  403  403  POST /setup/workbook/
     file=@workbook
in   200  403  403  403  403  403  GET /setup/workbook/file/
in   200  403  403  403  403  403  GET /setup/workbook/$held_workbook/
in   302  403  403  403  403  403  POST /setup/workbook/$held_workbook/
503  503  503  503  503  503  503  GET /healthz
200  200  200  200  200  200  200  GET /livez
200  200  200  200  200  200  200  GET /readyz
404  404  404  404  404  404  404  GET /metrics
401  200  200  200  200  200  200  GET /api/v1/
200  200  200  200  200  200  200  GET /api/v1/docs/
200  200  200  200  200  200  200  GET /api/v1/schema/
"""
