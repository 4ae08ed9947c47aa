from celery import shared_task

from governance.operations import duties, voting
from grid.acts import Act
from grid.attempts import attempt_with_pauses


@shared_task
def tend_votes() -> None:
    voting.close_due(act=Act.of_system())
    act = Act.of_system()
    with attempt_with_pauses("reminding of votes", act.at) as this:
        if this.may_start:
            voting.send_reminders(act=act)


@shared_task
def remind_of_duties() -> None:
    duties.send_reminders(act=Act.of_system())
