from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from argon_client.audit.record import Record
from audit import risk, sentences
from audit.catalogue import Category

register = template.Library()

CATEGORIES = dict(Category.choices)
TONES = {"warning": "warning", "critical": "danger"}


@register.filter
def sentence(record: Record) -> SafeString:
    """The browser fills in an entry's title, for a viewer who holds its key."""
    if not (record["action"].startswith("item_") and record["target_id"]):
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
def category_name(record: Record) -> str:
    return str(CATEGORIES.get(record["category"], ""))


@register.filter
def severity_tone(record: Record) -> str:
    return TONES.get(record["severity"], "")


@register.filter
def risk_tone(record: Record) -> str:
    return "danger" if record["risk_score"] >= risk.HIGH else "warning"


register.filter("in_words", sentences.in_words)
