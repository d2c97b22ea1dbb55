from datetime import date, timedelta

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_safe

from argon_core.downloads import go_ahead, only_asks
from argon_site.compliance.package import make_package
from audit.access import permitted

EARLIEST = date(2000, 1, 1)


class PeriodForm(forms.Form):
    start = forms.DateField(widget=forms.DateInput({"type": "date"}))
    end = forms.DateField(widget=forms.DateInput({"type": "date"}))

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and start < EARLIEST:
            self.add_error("start", f"Choose a day in {EARLIEST.year} or later.")
        # East of Greenwich, today can be tomorrow in UTC.
        if end and end > timezone.localdate() + timedelta(days=1):
            self.add_error("end", "Choose today or an earlier day.")
        elif start and end and end < start:
            self.add_error("end", "The last day is before the first.")


@require_safe
def compliance(request: HttpRequest) -> HttpResponse:
    permitted(request)
    today = timezone.localdate()
    form = PeriodForm(initial={"start": today - timedelta(days=90), "end": today})
    return render(request, "argon_site/compliance/page.html", {"form": form})


@require_GET
def compliance_package(request: HttpRequest) -> HttpResponseBase:
    actor = permitted(request)
    form = PeriodForm(request.GET)
    if not form.is_valid():
        return render(request, "argon_site/compliance/page.html", {"form": form}, status=400)
    if only_asks(request):
        return go_ahead(request)
    name = "argon-compliance-{start}-to-{end}.zip".format(**form.cleaned_data)
    return StreamingHttpResponse(
        make_package(actor=actor, **form.cleaned_data),
        content_type="application/zip",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
