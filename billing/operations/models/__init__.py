from billing.operations.models.delivery import Announcement, Delivery
from billing.operations.models.request import Application, Request, State

__all__ = ["Announcement", "Application", "Delivery", "Request", "State"]
