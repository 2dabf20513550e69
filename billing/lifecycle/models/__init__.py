from billing.lifecycle.models.application import Application
from billing.lifecycle.models.asked import State
from billing.lifecycle.models.bulk_move import BulkMove
from billing.lifecycle.models.delivery import Announcement, Delivery
from billing.lifecycle.models.erasure import Erasure
from billing.lifecycle.models.request import Request
from billing.lifecycle.models.succession import Succession

__all__ = ["Announcement", "Application", "BulkMove", "Delivery", "Erasure", "Request", "State", "Succession"]
