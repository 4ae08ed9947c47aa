from functools import lru_cache

from django.urls import get_script_prefix, reverse


def path_to(route: str, *arguments: int | str) -> str:
    """`reverse`, for the links of a long list, where it would take a tenth of the page's time."""
    return _reversed(route, arguments, get_script_prefix())


@lru_cache(8192)
def _reversed(route: str, arguments: tuple[int | str, ...], prefix: str) -> str:
    return reverse(route, args=arguments)
