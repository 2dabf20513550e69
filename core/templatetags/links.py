from django import template

from core.admin.base import open_to

register = template.Library()
register.filter(open_to)
