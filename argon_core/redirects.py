from django.http import HttpResponseRedirect
from django.utils.http import url_has_allowed_host_and_scheme


def onward_to(wanted: str) -> HttpResponseRedirect:
    """Redirects to a URL that the request names, or to the home page if it would leave this site."""
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None)
    return HttpResponseRedirect(wanted if is_ours else "/")
