from django.urls import include, path

from argon_site.api import api

urlpatterns = [
    path("v1/", api.urls),
    path("", include("audit.urls")),
    path("", include("accounts.views.audit_tokens")),
    path("", include("argon_site.compliance.urls")),
    path("", include("audit.siem.urls")),
]
