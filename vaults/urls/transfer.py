from django.urls import path

from vaults.views import transfer

urlpatterns = [
    path("import", transfer.import_page, name="import"),
    path("export", transfer.export_page, name="export"),
    path("password-health", transfer.health_page, name="health"),
]
