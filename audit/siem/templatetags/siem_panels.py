from django import template
from django.template import RequestContext

from audit.access import ADMINISTER
from audit.actor import actor_of
from audit.siem import status

register = template.Library()


@register.inclusion_tag("audit/siem/failing.html", takes_context=True)
def failing_destinations(context: RequestContext) -> dict[str, object]:
    request = context.request
    is_admin = request.user.has_perm(ADMINISTER)
    return {"destinations": status.failing_destinations(actor_of(request).team_id) if is_admin else []}
