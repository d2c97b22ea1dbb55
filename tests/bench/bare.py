"""The yardstick: a Django project with no middleware, whose one view reads one row by its primary key."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import models
from django.http import JsonResponse
from django.urls import path
from psycopg.conninfo import conninfo_to_dict

url = conninfo_to_dict(os.environ["BARE_DATABASE_URL"])
database = {key.upper(): url[key] for key in ("user", "password", "host", "port")}
database |= {"ENGINE": "django.db.backends.postgresql", "NAME": url["dbname"], "CONN_MAX_AGE": None}
settings.configure(
    ROOT_URLCONF=__name__, ALLOWED_HOSTS=["*"], USE_I18N=False, DATABASES={"default": database}
)
application = get_wsgi_application()


class Row(models.Model):
    id = models.UUIDField(primary_key=True)
    name = models.TextField()

    class Meta:
        app_label = "bare"
        db_table = "vaults_vault"


def show(request, id):
    row = Row.objects.get(pk=id)
    return JsonResponse({"id": row.id, "name": row.name})


urlpatterns = [path("rows/<uuid:id>", show)]
