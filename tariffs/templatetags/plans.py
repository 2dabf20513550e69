from django import template

from tariffs import explain

register = template.Library()
register.filter("unit_name", explain.unit_name)
