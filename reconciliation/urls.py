from django.urls import path

from reconciliation.views import cases, glance, lists, receipts, submitting, workbook

urlpatterns = [
    path("data/", glance.start, name="data"),
    path("data/<month:month>/", glance.month_page, name="data-month"),
    path("data/<month:month>/calendar/", glance.calendar, name="data-calendar"),
    path("data/<month:month>/senders/<str:sender>/", glance.sender_page, name="data-sender"),
    path("data/<month:month>/senders/<str:sender>/<day:day>/", glance.day_page, name="data-day"),
    path("data/<month:month>/downloads/", lists.lists_page, name="data-lists"),
    path("data/<month:month>/downloads/<slug:kind>.csv", lists.list_file, name="data-list"),
    path("data/submit/", submitting.upload, name="submit"),
    path("data/submit/<uuid:pk>/", submitting.preview, name="submit-preview"),
    path("data/withdraw/", submitting.withdraw, name="withdraw"),
    path("data/submissions/", receipts.listing, name="submissions"),
    path("data/submissions/<int:pk>/", receipts.receipt, name="submission"),
    path("data/submissions/<int:pk>/file/", receipts.original, name="submission-file"),
    path("data/submissions/<int:pk>/acknowledgement/", receipts.xml, name="submission-xml"),
    path("data/cases/", cases.listing, name="cases"),
    path("data/cases/<int:pk>/", cases.detail, name="case"),
    path("data/cases/<int:pk>/accept/", cases.accept, name="case-accept"),
    path("data/cases/<int:pk>/keep/", cases.keep, name="case-keep"),
    path("setup/europe/", workbook.starting_point, name="starting-point"),
    path("setup/workbook/", workbook.upload, name="workbook"),
    path("setup/workbook/file/", workbook.registry_file, name="workbook-file"),
    path("setup/workbook/<uuid:pk>/", workbook.preview, name="workbook-preview"),
]
