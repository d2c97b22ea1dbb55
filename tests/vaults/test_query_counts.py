"""The work that a request costs does not grow with entries or folders."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from argon_client.resources import Draft


def count(work):
    with CaptureQueriesContext(connection) as queries:
        work()
    return len(queries)


def costs(cast, name, size):
    manager = cast.manager.signed_in_again()
    vault, group = manager.vaults.create(name), manager.groups.create(name)
    folders = manager.vaults.create_folders(vault, [f"Folder {number}" for number in range(size)])
    drafts = [Draft(folder, {"title": "Entry"}) for folder in folders for _ in range(3)]
    found = {"create": count(lambda: manager.entries.create_many(drafts))}
    entry, ids = manager.entries.open(drafts[0].id), [draft.id for draft in drafts]
    for label, work in {
        "grant": lambda: manager.grants.give(vault, group),
        "add to group": lambda: manager.groups.add(group, cast.member.target),
        "keys": lambda: cast.member.api.get("/keys"),
        "places": lambda: cast.member.api.get("/vaults"),
        "list": lambda: cast.member.api.get("/entries"),
        "open": lambda: cast.member.api.post(f"/entries/{entry.id}/open", {}),
        "open all": lambda: cast.member.api.post("/entries/open", {"entries": ids}),
        "save": lambda: manager.entries.save(entry, password="new"),
        "leave and re-key": lambda: manager.groups.remove(group, cast.member.target),
        "move": lambda: manager.entries.move(ids, vault),
        "trash": lambda: manager.entries.trash(*ids),
    }.items():
        found[label] = count(work)
    return found


def test_a_large_vault_takes_the_same_queries_as_a_small_one(cast):
    costs(cast, "Warm-up", 2)
    assert costs(cast, "Large", 8) == costs(cast, "Small", 2)
