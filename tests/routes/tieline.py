TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  200  200  GET /
503  503  503  503  503  503  503  GET /healthz
200  200  200  200  200  200  200  GET /livez
200  200  200  200  200  200  200  GET /readyz
404  404  404  404  404  404  404  GET /metrics
401  200  200  200  200  200  200  GET /api/v1/
200  200  200  200  200  200  200  GET /api/v1/docs/
200  200  200  200  200  200  200  GET /api/v1/schema/
"""
