from allauth.mfa.models import Authenticator

from access.operations import people, providers


def make(made):
    act = made.act("operator")
    client = {"client_id": "tieline", "client_secret": "issued", "is_exclusive": False}
    providers.save_provider(tso=made.neighbour, issuer="https://tso.example", **client, act=act)
    invited = {"username": "invited", "email": "invited@tso.example", "role": "analyst"}
    made.invitation = people.invite(**invited, tso=made.tso, is_administrator=False, act=act)
    made.colleague = made.act("invited").user
    stranger = made.act("be-analyst").user
    made.key = Authenticator.objects.create(user=stranger, type="webauthn", data={"name": "Key"})


TABLE = """
anon oper audi own  othr dele admn
200  200  200  200  200  200  200  GET /accounts/login/
302  302  302  302  302  302  302  POST /accounts/login/
     username=auditor&password=$password
302  302  302  302  302  302  302  POST /accounts/logout/
in   200  200  200  200  200  200  GET /accounts/reauthenticate/
in   302  302  302  302  302  302  POST /accounts/reauthenticate/
     password=$password
200  200  200  200  200  200  200  GET $invitation
302  302  302  302  302  302  302  POST $invitation
     password=$password&again=$password
200  200  200  200  200  200  200  GET /accounts/password/
302  302  302  302  302  302  302  POST /accounts/password/
     name=auditor
404  404  404  404  404  404  404  GET /accounts/password/1/expired/
404  404  404  404  404  404  404  POST /accounts/password/1/expired/
no   no   no   no   no   no   no   POST /accounts/oidc/
     provider=none
no   no   no   no   no   no   no   GET /accounts/oidc/tso-$neighbour/callback/
in   200  200  200  200  200  200  GET /accounts/2fa/
302  302  302  302  302  302  302  GET /accounts/2fa/authenticate/
in   302  302  302  302  302  302  GET /accounts/2fa/reauthenticate/
in   200  200  200  200  200  200  GET /accounts/2fa/totp/activate/
in   no   no   no   no   no   no   POST /accounts/2fa/totp/activate/
     code=wrong
in   404  404  404  404  404  404  GET /accounts/2fa/totp/deactivate/
in   404  404  404  404  404  404  GET /accounts/2fa/recovery-codes/
in   200  200  200  200  200  200  GET /accounts/2fa/recovery-codes/generate/
in   no   no   no   no   no   no   POST /accounts/2fa/recovery-codes/generate/
in   404  404  404  404  404  404  GET /accounts/2fa/recovery-codes/download/
in   200  200  200  200  200  200  GET /accounts/2fa/webauthn/
in   200  200  200  200  200  200  GET /accounts/2fa/webauthn/add/
in   no   no   no   no   no   no   POST /accounts/2fa/webauthn/add/
     name=Key
302  302  302  302  302  302  302  GET /accounts/2fa/webauthn/login/
no   no   no   no   no   no   no   POST /accounts/2fa/webauthn/login/
in   302  302  302  302  302  302  GET /accounts/2fa/webauthn/reauthenticate/
in   404  404  404  404  404  404  GET /accounts/2fa/webauthn/keys/$key/edit/
in   404  404  404  404  404  404  GET /accounts/2fa/webauthn/keys/$key/remove/
in   200  200  200  200  200  200  GET /registry/people/
in   200  403  403  403  403  200  GET /registry/people/invite/
in   302  403  403  403  403  302  POST /registry/people/invite/
     username=new&email=new@tso.example&role=delegate&tso=$tso
in   200  403  403  403  403  200  GET /registry/people/$colleague/access/
in   200  403  403  404  403  200  GET /take-back/address/$colleague/
in   302  403  403  404  403  302  POST /take-back/address/$colleague/
     email=right@tso.example&reason=A typo
in   200  403  403  403  403  200  GET /registry/people/$colleague/remove/
in   302  403  403  403  403  302  POST /registry/people/$colleague/remove/
in   302  403  403  403  403  302  POST /registry/people/$colleague/invite/
in   302  403  403  403  403  302  POST /registry/people/$colleague/promote/
in   200  200  403  403  403  403  GET /providers/
in   200  403  403  403  403  403  GET /providers/$tso/
in   302  403  403  403  403  403  POST /providers/$tso/
     issuer=https://tso.example&client_id=a&client_secret=b
in   200  403  403  403  403  403  GET /providers/$neighbour/remove/
in   302  403  403  403  403  403  POST /providers/$neighbour/remove/
"""
