from django import template

from billing.payments.models import Collection

register = template.Library()
register.filter("failure_label", lambda code: Collection.Failure(code).label)
