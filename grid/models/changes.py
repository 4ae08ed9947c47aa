from django.db import models


class LastChange(models.Model):
    """The transaction that last wrote to a table; or the last few, if they overlapped.

    A trigger on every table keeps these rows, and `grid.memory` reads them.
    """

    pk = models.CompositePrimaryKey("table_name", "writer")
    table_name = models.TextField()
    writer = models.TextField()
