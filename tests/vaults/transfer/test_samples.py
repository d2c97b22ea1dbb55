"""Other projects' sample exports. They are not ours to ship, so these tests need them beside the clone."""

import json
import os
from pathlib import Path

import pytest

from tests.fixtures.browser import ROOT

SAMPLES = Path(os.environ.get("SAMPLE_EXPORTS", ROOT.parent / "shared/imports"))
MANIFEST = SAMPLES / "manifest.json"


@pytest.mark.skipif(not MANIFEST.exists(), reason="The sample exports are absent.")
@pytest.mark.parametrize(
    "sample",
    json.loads(MANIFEST.read_text()) if MANIFEST.exists() else [{"file": ""}],
    ids=lambda s: s["file"],
)
def test_a_sample_gives_its_count_and_values(read, sample):
    options = {"password": sample["password"]} if "password" in sample else {}
    if "keyfile" in sample:
        options["keyFile"] = (SAMPLES / sample["keyfile"]).read_bytes()

    found = read((SAMPLES / sample["file"]).read_bytes(), **options)

    assert (len(found.values), found["trashed"]) == (sample["entries"], sample["trashed"])
    items = [item | {"url": item.get("urls", [""])[0]} for item in found.values]
    for expected in sample["samples"]:
        assert expected in [{name: item.get(name) for name in expected} for item in items]
    if "history_versions" in sample and not sample["trashed"]:
        assert sum(len(item.get("history", [])) for item in items) == sample["history_versions"]
