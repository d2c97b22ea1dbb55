from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts.callers import caller_of
from accounts.mail import server_settings as actions
from accounts.models import MailServer, OutgoingMail
from argon_core.errors import Invalid
from audit.access import ADMINISTER, permitted
from audit.actor import actor_of
from audit.jobs import worker_is_running
from teams.forms import MailServerForm, TestMessageForm

UNSENT_PER_PAGE = 25


@require_http_methods(["GET", "HEAD", "POST"])
def mail_settings(request: HttpRequest) -> HttpResponse:
    actor = permitted(request, ADMINISTER)
    if request.method != "POST":
        return _page(request)
    if "recipient" in request.POST:
        return _test(request)
    form = MailServerForm(request.POST)
    if form.is_valid():
        values = dict(form.cleaned_data)
        try:
            password = values.pop("password")
            actions.save_settings(actor=actor, settings=actions.Settings(**values), password=password)
        except Invalid as mistake:
            form.add_error(mistake.field, mistake.message)
        else:
            messages.success(request, "Saved.")
            return redirect("mail_settings")
    return _page(request, status=400, form=form)


def _test(request: HttpRequest) -> HttpResponse:
    form = TestMessageForm(request.POST)
    if not form.is_valid():
        return _page(request, status=400, test_form=form)
    recipient = form.cleaned_data["recipient"]
    if problem := actions.send_test(actor=actor_of(request), recipient=recipient):
        return _page(request, test_form=form, problem=problem)
    messages.success(request, f"The mail server accepted a test message for {recipient}.")
    return redirect("mail_settings")


@require_POST
def turn_off_mail(request: HttpRequest) -> HttpResponse:
    actions.turn_off(actor=actor_of(request))
    messages.success(request, "Mail is turned off.")
    return redirect("mail_settings")


@require_POST
def retry_mail(request: HttpRequest, message_id: UUID | None = None) -> HttpResponse:
    if actions.retry(actor=actor_of(request), message_id=message_id):
        messages.success(request, "Trying again.")
    else:
        messages.info(request, "Nothing was left to retry.")
    return redirect("mail_settings")


@require_POST
def discard_mail(request: HttpRequest, message_id: UUID) -> HttpResponse:
    actions.discard(actor=actor_of(request), message_id=message_id)
    messages.success(request, "The message is discarded.")
    return redirect("mail_settings")


def _page(request: HttpRequest, *, status: int = 200, **given: object) -> HttpResponse:
    user = caller_of(request).user
    server = MailServer.objects.filter(team_id=user.team_id).first()
    unsent = OutgoingMail.objects.filter(team_id=user.team_id).defer("encrypted_content")
    context = {
        "server": server,
        "form": MailServerForm(initial=model_to_dict(server) if server else None),
        "test_form": TestMessageForm(initial={"recipient": user.email}),
        "page": Paginator(unsent.order_by("-created_at"), UNSENT_PER_PAGE).get_page(request.GET.get("page")),
        "any_failed": unsent.exclude(last_error="").exists(),
        "worker_is_running": worker_is_running(),
    }
    return render(request, "teams/mail.html", context | given, status=status)
