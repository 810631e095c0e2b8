"""The address of each screen. A name travels in the query, where any character is safe."""

from collections.abc import Sequence
from urllib.parse import quote, urlencode


def screen_of_test(test_id: str, tab: str = "result") -> str:
    return "/test?" + urlencode({"id": test_id, "tab": tab})


def screen_of_set(name: str) -> str:
    return "/set?" + urlencode({"name": name})


def screen_of_series(name: str) -> str:
    return "/compare?" + urlencode({"series": name})


def screen_of_comparison(test_ids: Sequence[str]) -> str:
    return "/compare?" + urlencode({"id": test_ids}, doseq=True)


def screen_of_design(test_id: str) -> str:
    return "/design?" + urlencode({"id": test_id})


def screen_of_new() -> str:
    return "/new"


def lab_file(path: str) -> str:
    """Return the address of a file under the lab's processed/ or issued/."""
    return "/" + quote(path)
