"""What a browser forgets when its storage fills up."""

import pytest

from tests.browser.vaults.steps import expect_open

FILL = """([prefix, count]) => {
    for (let n = 0; n < count; n++) localStorage.setItem(prefix + n, '{"number":1}');
}"""
COUNT = "(prefix) => Object.keys(localStorage).filter((name) => name.startsWith(prefix)).length"


@pytest.mark.parametrize(("crowded", "entries_left"), [("held", 3), ("entries", 0)])
def test_only_a_record_that_is_large_itself_is_forgotten(cast, ops, page, crowded, entries_left):
    """A teammate can crowd `held`, by adding folders to a shared vault."""
    entry = cast.owner.entries.create(ops, "Database")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Database")
    seen = f"argon.seen.{cast.owner.id}."
    for record, count in {"entries": 3, "homes": 2, crowded: 15_001}.items():
        page.evaluate(FILL, [f"{seen}{record}.filler", count])

    page.reload()
    expect_open(page, "Database")
    left = [page.evaluate(COUNT, f"{seen}{record}.filler") for record in ("entries", "homes")]
    assert left == [entries_left, 2]
