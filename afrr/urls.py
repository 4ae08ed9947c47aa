from django.urls import path

from afrr.views import bids, capacity, cycles, days, platform, quarters

urlpatterns = [
    path("", days.day_list, name="afrr-days"),
    path("compute/", days.compute, name="afrr-compute"),
    path("days/<int:pk>/", days.day_page, name="afrr-day"),
    path("days/<int:pk>/<slug:form>.zip", days.day_download, name="afrr-download"),
    path("days/<int:pk>/compare/", days.compare, name="afrr-compare"),
    path("days/<int:pk>/<int:period>/", quarters.quarter_page, name="afrr-quarter"),
    path("days/<int:pk>/<int:period>/<int:cycle>/", cycles.cycle_page, name="afrr-cycle"),
    path("reports/<int:year>.pdf", days.yearly_report, name="afrr-report"),
    path("send/<slug:kind>/", bids.upload, name="afrr-send"),
    path("demands/", days.demands_page, name="afrr-demands"),
    path("uploads/", bids.uploads_page, name="afrr-uploads"),
    path("bids/", bids.bids_page, name="afrr-bids"),
    path("bids/add/", bids.add, name="afrr-add-bid"),
    path("bids/<int:pk>/<int:position>/", bids.change, name="afrr-change"),
    path("bids/<int:pk>/<int:position>/edit/", bids.edit, name="afrr-edit-bid"),
    path("bids/<int:pk>/<int:position>/withdraw/", bids.withdraw, name="afrr-withdraw-bid"),
    path("capacity/", capacity.capacity_page, name="afrr-capacity"),
    path("capacity/add/", capacity.add_part, name="afrr-add-part"),
    path("live/", platform.live_page, name="afrr-live"),
    path("live/fallback/", platform.record_fallback, name="afrr-fallback"),
    path("members/", platform.members_page, name="afrr-members"),
    path("members/add/", platform.set_member, name="afrr-member"),
    path("members/share/", platform.set_share, name="afrr-share"),
    path("members/set/", platform.limit_set, name="afrr-set"),
]
