"""Who and what reached which vaults."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Count, Max, Q
from django.template.loader import render_to_string

from audit.catalogue import Category
from audit.reading import events_of, scope
from audit.search import Search
from vaults.events import VAULT_DELETED
from vaults.models import Vault
from vaults.sharing.events import COPY_OPENED, LINK_OPENED

MOST_NODES = 24
ROW_HEIGHT = 30
TOP = 50
THICKEST = 12
REST = "rest"


class Use(NamedTuple):
    actor: str
    kind: str
    vault: str
    events: int
    actor_id: UUID | None
    vault_id: UUID


@dataclass(frozen=True)
class Node:
    label: str
    events: int
    y: int


def uses(search: Search) -> list[Use]:
    """Counts the events about entries, for each actor and vault."""
    reaching = Q(category=Category.ENTRY) | Q(action__in=[LINK_OPENED.name, COPY_OPENED.name])
    rows = search.matches().filter(reaching, vault_id__isnull=False).exclude(connector="job")
    counted = rows.values_list("actor_id", "agent_id", "vault_id").annotate(
        name=Max("user_name"), n=Count("*")
    )
    deletions = events_of(search.log_id).filter(action=VAULT_DELETED.name)
    with scope(search.log_id):
        names = {id: f"{name} (deleted)" for id, name in deletions.values_list("target_id", "resource_name")}
        names |= dict(Vault.objects.filter(team=search.log_id, personal=False).values_list("id", "name"))
        return [
            Use(
                name or "A link",
                _kind(actor_id, agent_id),
                names.get(vault_id, str(vault_id)),
                n,
                actor_id,
                vault_id,
            )
            for actor_id, agent_id, vault_id, name, n in counted.order_by("-n", "name")
        ]


def as_svg(found: list[Use]) -> str:
    labels = {
        use.actor_id: use.actor if use.kind == "person" else f"{use.actor} ({use.kind})" for use in found
    }
    actors = _column([(use.actor_id, use.events) for use in found], labels)
    vaults = _column(
        [(use.vault_id, use.events) for use in found], {use.vault_id: use.vault for use in found}
    )
    flows: Counter[tuple[int, int, bool]] = Counter()
    for use in found:
        start, end = actors.get(use.actor_id) or actors[REST], vaults.get(use.vault_id) or vaults[REST]
        flows[start.y, end.y, use.kind == "person"] += use.events
    peak = max(flows.values(), default=1)
    context = {
        "actors": actors.values(),
        "vaults": vaults.values(),
        "flows": [(*ends, 1 + (THICKEST - 1) * count // peak) for ends, count in flows.items()],
        "height": TOP + ROW_HEIGHT * max(len(actors), len(vaults), 1),
    }
    return render_to_string("argon_site/compliance/diagram.svg", context).strip()


def _kind(actor_id: UUID | None, agent_id: UUID | None) -> str:
    if agent_id:
        return "service account"
    return "person" if actor_id else "link"


def _column(counts: list[tuple[Any, int]], labels: dict[Any, str]) -> dict[Any, Node]:
    """Lays out one column of the diagram: a node for each of the busiest, and one for all the rest."""
    totals: Counter[Any] = Counter()
    for id, count in counts:
        totals[id] += count
    ranked = totals.most_common()
    shown = [(id, labels[id], count) for id, count in ranked[:MOST_NODES]]
    if rest := ranked[MOST_NODES:]:
        shown.append((REST, f"{len(rest)} more", sum(count for _, count in rest)))
    return {id: Node(label, count, TOP + ROW_HEIGHT * row) for row, (id, label, count) in enumerate(shown)}
