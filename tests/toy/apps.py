from django.apps import AppConfig


class ToyConfig(AppConfig):
    name = "tests.toy"

    def ready(self):
        from settlement import schemes
        from tests.toy.scheme import DeskRent

        schemes.register(DeskRent())
