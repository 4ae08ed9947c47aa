from django.urls import include, path

from settlement.views import (
    change,
    checks,
    comparison,
    estimates,
    own_results,
    results,
    review_forms,
    reviews,
    runs,
    trend,
)

of_run = [
    path("", runs.run_page, name="run"),
    path("progress/", runs.progress, name="run-progress"),
    path("check/", checks.check_page, name="run-check"),
    path("publish/", runs.publish, name="run-publish"),
    path("compare/", comparison.comparison_page, name="run-compare"),
    path("review/", review_forms.ask, name="review-ask"),
    path("evidence/", runs.evidence, name="run-evidence"),
    path("results/<slug:form>/", results.download_results, name="run-file"),
    path("parties/<str:party>/", runs.position_page, name="position"),
    path("parties/<str:party>/change/", change.formulas_page, name="position-change"),
    path("parties/<str:party>/workbook/", results.party_workbook, name="position-workbook"),
]

urlpatterns = [
    path("months/", runs.month_list, name="months"),
    path("months/<slug:scheme>/<month:month>/", runs.month_page, name="month"),
    path("months/<slug:scheme>/<month:month>/settle/", runs.settle, name="month-settle"),
    path("accruals/", estimates.coming, name="accruals"),
    path("accruals/invoiced/", estimates.invoiced, name="accruals-invoiced"),
    path("accruals/<slug:scheme>/<month:month>/", estimates.month_page, name="estimate"),
    path("accruals/<slug:scheme>/<month:month>/<str:party>/", estimates.month_page, name="accrual"),
    path("runs/<int:pk>/", include(of_run)),
    path("trend/", trend.trend_page, name="trend"),
    path("results/", own_results.listing, name="own-results"),
    path("reviews/", reviews.queue, name="reviews"),
    path("reviews/<int:pk>/", reviews.detail, name="review"),
    path("reviews/<int:pk>/values/", review_forms.amend, name="review-amend"),
    path("reviews/<int:pk>/files/<int:file>/", reviews.attachment, name="review-file"),
]
