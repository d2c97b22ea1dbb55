"""Answers to the questions that vendor security reviews ask, from a team's settings as they are."""

from collections import Counter
from collections.abc import Iterator
from uuid import UUID

from django.conf import settings

from accounts import credentials, mail, throttle
from accounts.factors import holding
from accounts.models import Key, Policy
from argon_site.compliance.rosters import Member
from argon_site.models import Installation
from audit import risk
from audit.models import Log
from audit.siem.models import Destination
from vaults.access.rules import live_grants

Answers = Iterator[tuple[str, str]]


def answers(team_id: UUID, members: list[Member]) -> Answers:
    yield from _data()
    yield from _people(team_id, members)
    yield from _monitoring(Log.objects.get(id=team_id))


def _data() -> Answers:
    url = settings.ARGON_PUBLIC_URL
    yield (
        "Where is the data kept?",
        f"On the organisation's own Argon server, at {url}. Argon's authors receive none of it.",
    )
    yield (
        "Is data encrypted at rest?",
        "Entries and files are encrypted on members' devices with XChaCha20-Poly1305, under keys that the "
        "server never holds. Names of people, groups, vaults and folders, tags, entry types, sizes, "
        "times and grants are not encrypted by Argon.",
    )
    yield (
        "Is data encrypted in transit?",
        "Yes. The server's address uses HTTPS, with HSTS."
        if url.startswith("https:")
        else "Entries are, but the server's address does not use HTTPS.",
    )
    backed_up_at = Installation.objects.values_list("backed_up_at", flat=True).first()
    yield (
        "Is the data backed up?",
        f"Argon's backup command last finished on {backed_up_at:%Y-%m-%d}."
        if backed_up_at
        else "Argon's backup command has not been run on this server. It cannot see other backups.",
    )


def _people(team_id: UUID, members: list[Member]) -> Answers:
    yield (
        "How do people authenticate?",
        f"With a master password that never leaves their device, stretched with Argon2id "
        f"({credentials.MEMORY_KIB // 1024} MiB, {credentials.PASSES} passes). One source may guess wrong "
        f"{throttle.PER_SOURCE} times in {throttle.WINDOW.seconds // 60} minutes. "
        "There is no single sign-on.",
    )
    policy = Policy.of(team_id)
    yield (
        "Is a second factor required?",
        f"{'Yes' if policy.require_second_factor else 'No, it is optional'}. Argon takes passkeys and "
        f"authenticator apps. People without either: {len(holding.members_without_factor(team_id))}.",
    )
    yield (
        "Do sessions time out?",
        f"A session locks after at most {policy.idle_lock_minutes} idle minutes, and ends after "
        f"{policy.session_hours} hours.",
    )
    roles = Counter(member.role for member in members)
    grants = live_grants().filter(team=team_id)
    ending = grants.exclude(expires_at=None, hours=None)
    yield (
        "Is access restricted by role and by need?",
        f"Roles: {', '.join(f'{role} {count}' for role, count in sorted(roles.items()))}. "
        "Admins and the Owner reach every team vault; others reach what they own or were granted. "
        f"Grants in force: {grants.count()}. With an end date: {ending.count()}.",
    )
    stale = Key.objects.filter(team_id=team_id, stale=True, current=True).count()
    yield (
        "What happens when someone leaves?",
        "Removal ends their access to team vaults at once, and the keys that they held are marked for "
        f"replacement. Keys that await it now: {stale}. Argon cannot change the passwords that they saw.",
    )


def _monitoring(log: Log) -> Answers:
    addresses = "IP address" if log.records_addresses else "network"
    yield (
        "Is activity logged, and can the log be altered?",
        f"Sign-ins, reads, changes and denials are recorded with the person and their {addresses}. "
        "Events are signed and chained, and the application's database role cannot change or delete them. "
        "Whoever holds the server's root secret could rewrite events that no outside checkpoint covers.",
    )
    retention = f"For {log.retention_days} days."
    if log.shorter_retention_from:
        retention += f" From {log.shorter_retention_from:%Y-%m-%d}, for {log.shorter_retention_days} days."
    yield "How long are logs kept?", retention + (" A legal hold suspends removal." if log.legal_hold else "")
    destinations = [
        f"{found.name} ({found.get_kind_display()}, {'failing' if found.failing_since else found.state})"
        for found in Destination.objects.filter(log=log).order_by("name")
    ]
    yield "Are logs sent to a SIEM?", f"Yes: {', '.join(destinations)}." if destinations else "No."
    by_mail = "and are mailed to the Admins" if mail.works(log.id) else "but no tested mail server is set up"
    yield (
        "Are security events alerted on?",
        f"Critical events and risk scores of {risk.HIGH} or more show on the dashboard, {by_mail}.",
    )
    yield (
        "When is deleted data erased?",
        f"Entries in a team vault's trash: {_period(log.trash_days)}. Replaced versions: "
        f"{_period(log.old_version_days)}. Backups keep what they held.",
    )


def _period(days: int | None) -> str:
    return f"after {days} days" if days else "when someone deletes the entry for good"
