from django import template
from django.urls import reverse
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString

from argon_client.audit.record import Record
from audit import risk, sentences
from audit.catalogue import Category

register = template.Library()

CATEGORIES = dict(Category.choices)
BADGE = '<span class="badge {}">{}</span>'
TONES = {"warning": "warning", "critical": "danger"}


@register.filter
def sentence(record: Record, subject: str = "") -> SafeString:
    """Renders an event as a sentence.

    The browser fills in an entry's title, for a viewer who holds its key.
    """
    if subject:
        return sentences.as_html(record, escape(subject))
    if not sentences.is_about_an_entry(record):
        return sentences.as_html(record)
    kind, separator, vault = record["resource_name"].partition(" in ")
    title = format_html(
        '<b><entry-title entry="{}">{}</entry-title></b>{}<bdi>{}</bdi>',
        record["target_id"],
        kind,
        separator,
        vault,
    )
    return sentences.as_html(record, title)


@register.filter
def accesses_this_week(resource_id: object) -> str:
    """Returns the URL of the audit log, filtered to this week's accesses to a resource.

    It includes SHARE, because a copy or a link shows a secret to someone who never opens the entry.
    """
    return f"{reverse('audit_log')}?target_id={resource_id}&categories=ENTRY,SHARE&period=7d"


@register.filter
def category_name(record: Record) -> str:
    return str(CATEGORIES.get(record["category"], ""))


@register.filter
def severity_badge(record: Record) -> SafeString:
    return format_html(BADGE, TONES.get(record["severity"], ""), record["severity"].capitalize())


@register.filter
def badges(record: Record) -> SafeString:
    if not record["risk_score"]:
        return severity_badge(record)
    tone = "danger" if record["risk_score"] >= risk.HIGH else "warning"
    return format_html("{} " + BADGE, severity_badge(record), tone, f"Risk {record['risk_score']}")


register.filter("in_words", sentences.in_words)
