"""Who gets what from every route: a module for each app, which `tests/access/test_routes.py` walks.

`make(made)` adds the app's objects to `made`, through its operations. `made.act("fr-analyst")` is
an Act. `TABLE` has a row for each route and method, with the outcome for each of:

    anon  nobody            own   fr-analyst, whose TSO the objects belong to
    oper  an operator       othr  ch-analyst, whose TSO has no part in them
    audi  an auditor        dele  fr-delegate
                            admn  fr-admin, an analyst who administers that TSO

An outcome is a status, or `in` (sent to sign in), `nil` (an API list with no rows), or `no` (a page
that shows a refusal). `$name` is `made.name`, or its key. Indented lines under a row are its body:
JSON, or form fields, where `@name` is a file with the bytes of `made.name`. Give a body that is
valid, so that the role decides. Every request is rolled back.

`ROUTES=afrr pytest tests/access/test_routes.py` walks one table, and prints the rows that differ.
"""
