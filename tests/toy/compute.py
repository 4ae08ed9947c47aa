from formats.command_line import job, write_files
from tests.toy.declaration import DECLARATION


@job(DECLARATION)
def toy(source, target, edition):
    """Work out the rents of IN/desks.json."""
    from tests.toy import rules

    write_files(target, rules.result_files(rules.read_inputs(source), edition))
