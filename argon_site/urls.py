from importlib.util import find_spec

from django.urls import include, path

urlpatterns = [path("", include("audit.urls"))] if find_spec("audit.urls") else []
