"""A test that lacks its browser or library is skipped, except in CI, where it fails."""

import os

import pytest


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
