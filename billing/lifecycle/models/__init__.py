from billing.lifecycle.models.delivery import Announcement, Delivery
from billing.lifecycle.models.request import Application, Request, State

__all__ = ["Announcement", "Application", "Delivery", "Request", "State"]
