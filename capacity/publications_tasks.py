from celery import shared_task

from capacity.operations import publications
from grid.acts import Act


@shared_task
def publish_due() -> None:
    publications.publish_due(act=Act.of_system())
