from django.urls import path

from vaults.emergency import views

urlpatterns = [
    path("emergency-access", views.overview, name="emergency_access"),
    path("emergency-access/new", views.terms, name="new_emergency_access"),
    path("emergency-access/<uuid:access_id>", views.terms, name="change_emergency_access"),
    path("emergency-access/<uuid:access_id>/request", views.request_access, name="request_emergency_access"),
    path("emergency-access/<uuid:access_id>/refuse", views.refuse, name="refuse_emergency_access"),
    path("emergency-access/<uuid:access_id>/approve", views.approve, name="approve_emergency_access"),
]
