from django import template

from billing.lifecycle.models import Delivery, Request

register = template.Library()
register.filter("delivery_title", lambda reason: Delivery.Reason(reason).label)
register.filter("request_title", lambda kind: Request.Kind(kind).label)
