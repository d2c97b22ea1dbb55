"""The page that opens a link, and the Admins' view of the team's links."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from argon_core.gates import public
from audit.access import ADMINISTER, permitted
from vaults.access.shares import team_links
from vaults.actions.links import set_link_policy
from vaults.models import LinkPolicy
from vaults.models.shares import LONGEST_LINK_DAYS
from vaults.views.sharing.shares import paged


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
    """The same for every link: which one is meant is in the fragment, which no request carries."""
    return render(request, "sharing/open_link.html")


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
    return render(request, "sharing/link_settings.html", context)
