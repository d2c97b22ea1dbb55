"""Ciphertext that each implementation once wrote. It stands for what users have stored: never replace it."""

import json
from pathlib import Path

import pytest

VECTORS = {
    f"{path.stem}: {name}": vector
    for path in sorted(Path(__file__).with_name("vectors").glob("*.json"))
    for name, vector in json.loads(path.read_text()).items()
}


@pytest.mark.parametrize("name", VECTORS)
def test_stored_ciphertext_still_gets_its_answer(ask, name):
    assert ask(VECTORS[name]["question"]) == VECTORS[name]["answer"]


def test_both_implementations_left_vectors():
    assert {name.partition(":")[0] for name in VECTORS} == {"browser-1", "python-1"}
