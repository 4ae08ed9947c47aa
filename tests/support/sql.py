import re

from django.db import connection
from django.test.utils import CaptureQueriesContext


def tables_read_by(read):
    with CaptureQueriesContext(connection) as queries:
        read()
    statements = " ".join(each["sql"] for each in queries)
    return set(re.findall(r'(?:FROM|JOIN) "?([a-z]+_[a-z]+)', statements))
