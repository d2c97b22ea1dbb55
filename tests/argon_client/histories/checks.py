"""What must hold in every history."""

from argon_client.format.versions import decrypt_part
from teams.access import person_with
from vaults.access import Reach
from vaults.access.audience import Audience
from vaults.models import Entry, Folder, Vault


def resolver_agrees(model, people, team):
    rows = {
        **Vault.objects.filter(team=team, personal=False).in_bulk(),
        **Folder.objects.filter(deleted_at=None).select_related("vault").in_bulk(),
        **Entry.objects.select_related("vault", "folder").in_bulk(),
    }
    assert {id: row.lineage for id, row in rows.items()} == {
        node.id: [above.id for above in node.lineage] for node in model.nodes
    }
    audience = Audience.around(team, rows.values())
    reported = {(each.person.id, id): each.rights for id, row in rows.items() for each in audience.of(row)}
    for person in people:
        expected = {node: model.rights(person.id, node) for node in model.nodes}
        reach = Reach(person_with(person.id))
        assert {node: reach.rights(rows[node.id]) for node in model.nodes} == expected, person
        assert {node: reported.get((person.id, node.id), 0) for node in model.nodes} == expected, person
        listed = reach.entries().values_list("id").union(reach.folders().values_list("id"))
        readable = {*reach.vault_ids, *(id for (id,) in listed)} & rows.keys()
        assert readable == {node.id for node, rights in expected.items() if rights}, person


def reads_every_version(model, person):
    """With only what the server hands out now."""
    person.pin_root(person.trust.pin)
    admitted = [node for node in model.nodes if node.latest and model.rights(person.id, node)]
    assert {each.id: each.title for each in person.entries.all()} == {n.id: n.name for n in admitted}, person
    for node in admitted:
        person.forget_keys()
        versions = person.entries.history(node.id)
        assert [version.details["password"] for version in versions] == node.passwords, (person, node)


def nobody_else_decrypts(model, hoard, people, node):
    version = Entry.objects.get(id=node.id).latest
    place = {"entry": node.id, "type": 1, "number": version.number, "part": "details"}
    able = []
    for person in people:
        if key := hoard.keys_of(person.id).get(version.key_id.hex):
            assert decrypt_part(key, bytes(version.details), **place)["password"] == node.passwords[-1]
            able.append(person)
    assert able == [person for person in people if model.may_hold_key(person.id, node)], node
