from django.urls import path

from argon_site.compliance import views

urlpatterns = [
    path("audit/compliance", views.compliance, name="compliance"),
    path("audit/compliance/package", views.compliance_package, name="compliance_package"),
]
