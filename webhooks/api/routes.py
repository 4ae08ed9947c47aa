from rest_framework.routers import SimpleRouter

from webhooks.api import views

router = SimpleRouter()
router.register("webhooks", views.Webhooks, "webhook")
router.register("webhook-deliveries", views.Deliveries, "webhook-delivery")
router.register("webhook-targets", views.Targets, "webhook-target")
