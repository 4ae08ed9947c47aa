"""The capacity market, as a scheme."""


def register() -> None:
    pass
