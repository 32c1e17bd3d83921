import os
import shutil

import pytest
from hypothesis import settings

import nvgame

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(autouse=True)
def _kinds_stay_with_their_test():
    """A plug-in that a test defines is forgotten after it."""
    families = nvgame.Law.__base__.__subclasses__()
    before = [dict(family.kinds) for family in families]
    yield
    for family, kinds in zip(families, before, strict=True):
        family.kinds.clear()
        family.kinds.update(kinds)


@pytest.fixture(scope="module")
def browser():
    """Chromium. Without it a test is skipped, or fails if NVGAME_NEEDS_BROWSER is set."""
    from playwright import sync_api

    names = ("chromium", "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    with sync_api.sync_playwright() as driver:
        try:
            launched = driver.chromium.launch(executable_path=found)
        except sync_api.Error:
            if os.environ.get("NVGAME_NEEDS_BROWSER"):
                raise
            pytest.skip("there is no Chromium here")
        yield launched
        launched.close()
