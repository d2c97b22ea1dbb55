"""The rules of access, read naively. It shares no code with the server's resolver."""

from dataclasses import dataclass

from argon_client.resources import Container, Role

READ, WRITE, ADMIN, ALL = 1, 2, 4, 7


@dataclass(eq=False)
class Node:
    """A vault, folder or entry."""

    name: str
    id: object
    parent: "Node | None" = None
    owner: object = None
    # An entry's latest version, and the password of each.
    latest: object = None
    passwords: list | None = None

    def __repr__(self):
        return self.name

    @property
    def lineage(self):
        return [*(self.parent.lineage if self.parent else ()), self]

    @property
    def vault(self):
        return self.lineage[0]

    @property
    def handle(self):
        """What the client takes for it."""
        return self.latest or Container(self.vault.id, self.id if self.parent else None)


@dataclass(eq=False)
class Grant:
    id: object
    node: Node
    target: object
    rights: int
    expires_at: object = None

    @property
    def expiring(self):
        return self.expires_at is not None


class Model:
    def __init__(self, admins_group):
        self.admins_group = admins_group
        self.roles, self.groups = {}, {}
        self.unconfirmed = set()
        self.nodes, self.grants = [], []

    def role(self, id):
        """The role whose powers someone has now."""
        return 0 if id in self.unconfirmed else self.roles.get(id, 0)

    def given(self, targets, node):
        rights = 0
        for grant in self.grants:
            if grant.target in targets and grant.node in node.lineage:
                rights |= grant.rights
        return rights

    def is_steward(self, id, node):
        return node.vault.owner == id or self.role(id) >= Role.ADMIN

    def rights(self, id, node):
        if not self.role(id):
            return 0
        targets = {id, *(group.id for group, members in self.groups.items() if id in members)}
        if self.role(id) >= Role.ADMIN:
            targets.add(self.admins_group.id)
        return self.given(targets, node) or (ALL if self.is_steward(id, node) else 0)

    def can(self, id, right, *nodes):
        return all(self.rights(id, node) & right for node in nodes)

    def manages(self, id, node):
        return self.can(id, ADMIN, node) or self.is_steward(id, node)

    def manages_by_joining(self, id, node):
        return self.role(id) >= Role.MANAGER and self.given({g.id for g in self.groups}, node) & ADMIN

    def gains_by_moving(self, id, node, to):
        """Tries the move, now and as each grant expires. Only what they do not manage counts."""
        unmanaged = [each for each in self.nodes if node in each.lineage and not self.can(id, ADMIN, each)]
        grants, parent = self.grants, node.parent
        expiring = sorted((grant for grant in grants if grant.expiring), key=lambda grant: grant.expires_at)
        gained = False
        for expired in range(len(expiring) + 1):
            self.grants = [grant for grant in grants if grant not in expiring[:expired]]
            before = {each: self.rights(id, each) for each in unmanaged}
            joinable = {each for each in unmanaged if self.manages_by_joining(id, each)}
            node.parent = to
            gained |= any(self.manages_by_joining(id, each) for each in unmanaged if each not in joinable)
            gained |= any(self.rights(id, each) & ~before[each] for each in unmanaged)
            node.parent = parent
        self.grants = grants
        return gained

    def may_hold_key(self, id, node):
        """Managers hold every group's key, which is a stated limit."""
        through_groups = self.role(id) >= Role.MANAGER and self.given({g.id for g in self.groups}, node)
        return bool(self.rights(id, node) or through_groups)

    def drop_target(self, id):
        self.grants = [grant for grant in self.grants if grant.target != id]
        for members in self.groups.values():
            members.discard(id)

    def delete_folder(self, folder):
        inside = [node for node in self.nodes if folder in node.lineage]
        for entry in (node for node in inside if node.latest):
            entry.parent = folder.vault
        self.nodes = [node for node in self.nodes if node not in inside or node.latest]
        self.grants = [grant for grant in self.grants if grant.node in self.nodes]
