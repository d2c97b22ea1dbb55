from django.urls import path

from vaults.views import joining

urlpatterns = [
    path("setup", joining.setup, name="setup"),
    path("join", joining.join, name="join"),
    path("waiting", joining.waiting, name="waiting"),
    path("profile/close", joining.close_account, name="close_account"),
]
