"""A team on the server beside its model, and the ways to pick from both."""

from itertools import count

from hypothesis import note
from hypothesis.stateful import RuleBasedStateMachine

from argon_client.format.keys import Key
from argon_client.resources import Role
from tests.argon_client.histories.hoard import Hoard
from tests.argon_client.histories.model import Grant, Model, Node
from tests.cast import STAFF


class World(RuleBasedStateMachine):
    def __init__(self, cast, monkeypatch):
        super().__init__()
        self.cast, self.hoard, self.numbers = cast, Hoard(), count(1)
        self.model = Model(cast.owner.groups.admins())
        # Also those who were removed.
        self.people, self.invites, self.made_keys = [], [], []
        for part, role in {"owner": Role.OWNER, **{part: role for part, (_, role) in STAFF.items()}}.items():
            self.admit(getattr(cast, part), role)
        monkeypatch.undo()
        generate = Key.generate
        monkeypatch.setattr(Key, "generate", staticmethod(lambda *what: self._made(generate(*what))))
        self.hoard.copy_envelopes()

    def _made(self, key):
        self.made_keys.append(key)
        return key

    def did(self, actor, what):
        """The actor keeps every key that their client has just made, whether or not the server took it."""
        note(f"    {actor} {what}")
        while self.made_keys:
            self.hoard.keep(actor.id, self.made_keys.pop())
        self.hoard.copy_envelopes()
        assert not actor.warnings

    def admit(self, person, role):
        self.people.append(person)
        self.model.roles[person.id] = role
        self.hoard.keep(person.id, person.key)

    @property
    def members(self):
        return self.with_role(Role.MEMBER)

    def with_role(self, lowest):
        return [person for person in self.people if self.model.role(person.id) >= lowest]

    @property
    def entries(self):
        return [node for node in self.model.nodes if node.latest]

    @property
    def containers(self):
        return [node for node in self.model.nodes if not node.latest]

    @property
    def folders(self):
        return [node for node in self.containers if node.parent]

    def pick(self, options):
        options = list(options)
        return self.random.choice(options) if options else None

    def anyone(self, allowed):
        return self.pick(person for person in self.members if allowed(person.id))

    def coin(self):
        return self.pick([True, False])

    def add_vault(self, actor):
        name = f"vault{next(self.numbers)}"
        return self._add(actor, Node(name, actor.vaults.create(name).id, owner=actor.id))

    def add_folder(self, actor, parent):
        name = f"folder{next(self.numbers)}"
        return self._add(actor, Node(name, actor.vaults.create_folder(parent.handle, name).id, parent))

    def add_entry(self, actor, parent):
        name = f"entry{next(self.numbers)}"
        made = actor.entries.create(parent.handle, name, password=name)
        return self._add(actor, Node(name, made.id, parent, latest=made, passwords=[name]))

    def _add(self, actor, node):
        self.model.nodes.append(node)
        self.did(actor, f"creates {node.lineage}")
        return node

    def add_group(self, actor):
        group = actor.groups.create(f"group{next(self.numbers)}")
        self.model.groups[group] = set()
        self.did(actor, f"creates {group.name}")
        return group

    def add_to_group(self, actor, group, person):
        actor.groups.add(group, person.target)
        self.model.groups[group].add(person.id)
        self.did(actor, f"adds {person} to {group.name}")

    def add_grant(self, actor, node, target, rights, expires_at=None):
        id = actor.grants.give(node.handle, target, rights, expires_at=expires_at)
        slot = (node, target.id, bool(expires_at))
        kept = [old for old in self.model.grants if (old.node, old.target, old.expiring) != slot]
        self.model.grants = [*kept, Grant(id, node, target.id, rights, expires_at)]
        self.did(actor, f"grants {rights} on {node} to {target.name} until {expires_at}")
