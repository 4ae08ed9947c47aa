from celery.schedules import crontab
from django.apps import AppConfig


class InvoicingConfig(AppConfig):
    name = "invoicing"
    resuming_tasks = ("invoicing.tasks.resume_documents",)
    timetable = {"invoicing.tasks.send_reminders": crontab(minute=20)}

    def ready(self) -> None:
        from grid.operations.billing import billing_changed
        from invoicing import attention  # noqa: F401
        from invoicing.operations import issuing
        from invoicing.queries.workbooks import invoices_sheet
        from settlement.operations import workbooks
        from settlement.signals import published

        published.connect(issuing.on_publication)
        billing_changed.connect(issuing.on_billing_change)
        workbooks.register(invoices_sheet)
