"""One's own links, the page that opens a link, and the Admins' view of the team's links."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from argon_core.gates import public
from argon_core.text import hours_in_words
from audit.access import ADMINISTER, permitted
from vaults.models import LinkPolicy
from vaults.models.shares import LONGEST_LINK_DAYS
from vaults.sharing.access import links, team_links
from vaults.sharing.links.actions import set_link_policy
from vaults.sharing.views import paged, render_form, source_entry
from vaults.views.frames import reach_for


class LinkPolicyForm(forms.Form):
    allowed = forms.TypedChoiceField(
        label="Links", label_suffix="", choices=LinkPolicy.Allowed.choices, coerce=LinkPolicy.Allowed
    )
    longest_days = forms.IntegerField(
        label="Longest lifetime, in days", label_suffix="", min_value=1, max_value=LONGEST_LINK_DAYS
    )


@public
@require_safe
def opening_page(request: HttpRequest) -> HttpResponse:
    """Serves the same page for every link. The link's secret is in the fragment, which no request carries."""
    return render(request, "vaults/sharing/open_link.html")


@require_http_methods(["GET", "HEAD", "POST"])
def link_settings(request: HttpRequest) -> HttpResponse:
    actor = permitted(request, ADMINISTER)
    policy = LinkPolicy.of(actor.team_id)
    initial = {"allowed": policy.allowed, "longest_days": policy.longest_days}
    form = LinkPolicyForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        set_link_policy(actor=actor, **form.cleaned_data)
        messages.success(request, "Policy saved.")
        return redirect("link_settings")
    context = {"form": form, **paged(request, team_links(actor.team_id))}
    return render(request, "vaults/sharing/link_settings.html", context)


LIFETIME_HOURS = (1, 24, 7 * 24, 30 * 24)
USUAL_LIFETIME_HOURS = 7 * 24


@require_safe
def own_links(request: HttpRequest) -> HttpResponse:
    own = links().filter(maker=reach_for(request).person.id)
    return render(request, "vaults/sharing/links.html", {"tab": "links", **paged(request, own)})


@require_safe
def new_link(request: HttpRequest, entry_id: UUID | None = None) -> HttpResponse:
    entry, policy = source_entry(request, entry_id), LinkPolicy.of(reach_for(request).person.team_id)
    longest = 24 * policy.longest_days
    lifetimes = sorted({min(hours, longest) for hours in (*LIFETIME_HOURS, longest)})
    context = {
        "objection": policy.objection(from_team_vault=entry is not None and not entry.vault.personal),
        "lifetimes": [(60 * hours, hours_in_words(hours)) for hours in lifetimes],
        "usual_lifetime": 60 * min(USUAL_LIFETIME_HOURS, longest),
    }
    return render_form(request, "vaults/sharing/new_link.html", entry, context)
