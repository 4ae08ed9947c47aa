from webhooks.operations import subscriptions, targets


def make(made):
    """Nothing is delivered: no worker runs."""
    made.url = "https://erp.tso.example"
    made.target = targets.allow(prefix=made.url, tso=made.tso, act=made.act("operator"))
    act = made.act("fr-analyst")
    made.webhook = subscriptions.subscribe(url=made.url, events=["run.published"], act=act)
    subscriptions.ping(made.webhook, act=act)
    made.delivery = made.webhook.deliveries.get()


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  200  200  GET /webhooks/
in   no   403  302  no   302  302  POST /webhooks/
     url=$url&events=run.published
in   200  200  200  404  404  404  GET /webhooks/$webhook/
in   200  200  200  404  404  404  GET /webhooks/$webhook/end/
in   302  403  302  404  404  404  POST /webhooks/$webhook/end/
in   403  403  302  404  404  404  POST /webhooks/$webhook/rotate/
in   200  200  200  404  404  404  GET /webhooks/deliveries/$delivery/
in   302  403  302  404  404  404  POST /webhooks/deliveries/$delivery/
in   200  403  403  403  403  403  GET /webhooks/targets/new/
in   302  403  403  403  403  403  POST /webhooks/targets/new/
     address=$url
in   200  403  403  404  403  403  GET /webhooks/targets/$target/remove/
in   302  403  403  404  403  403  POST /webhooks/targets/$target/remove/

401  200  200  200  nil  nil  nil  GET /api/v1/webhooks/
401  200  200  200  404  404  404  GET /api/v1/webhooks/$webhook/
401  200  200  200  nil  nil  nil  GET /api/v1/webhook-deliveries/
401  200  200  200  404  404  404  GET /api/v1/webhook-deliveries/$delivery/
401  200  200  200  nil  200  200  GET /api/v1/webhook-targets/
401  200  200  200  404  200  200  GET /api/v1/webhook-targets/$target/
401  409  403  201  409  201  201  POST /api/v1/webhooks/
     url=$url&events=run.published
401  200  403  200  404  404  404  POST /api/v1/webhooks/$webhook/pause/
401  403  403  200  404  404  404  POST /api/v1/webhooks/$webhook/rotate/
401  200  403  200  404  404  404  POST /api/v1/webhook-deliveries/$delivery/redeliver/
401  201  403  403  403  403  403  POST /api/v1/webhook-targets/
     prefix=$url
401  204  403  403  404  403  403  DELETE /api/v1/webhook-targets/$target/
"""
