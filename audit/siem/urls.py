from django.urls import path

from audit.siem import views

urlpatterns = [
    path("audit/siem", views.destinations, name="siem_destinations"),
    path("audit/siem/new/<slug:kind>", views.add, name="siem_add"),
    path("audit/siem/<uuid:destination_id>", views.destination, name="siem_destination"),
    path("audit/siem/<uuid:destination_id>/progress", views.progress, name="siem_progress"),
    path("audit/siem/<uuid:destination_id>/edit", views.edit, name="siem_edit"),
    path("audit/siem/<uuid:destination_id>/test", views.test, name="siem_test"),
    path("audit/siem/<uuid:destination_id>/pause", views.pause, name="siem_pause"),
    path("audit/siem/<uuid:destination_id>/resume", views.resume, name="siem_resume"),
    path("audit/siem/<uuid:destination_id>/backfill", views.backfill, name="siem_backfill"),
    path("audit/siem/<uuid:destination_id>/remove", views.remove, name="siem_remove"),
]
