"""The words in which the expectations are written: who there is, and what they may try.

`{name}` in a path or a value stands for the id that `scene.py` gave that name.
"""

from dataclasses import dataclass, field

STRANGER = {"anonymous"}
OWNER = {"owner"}  # the customer whose data the scene is about
NEIGHBOUR = {"neighbour"}
FORMER = {"former"}  # could see the owner's contract, until that was withdrawn
NO_GROUP = {"staff with no group"}
EDITOR = {"料金担当"}
APPROVER = {"承認者"}
OPERATOR = {"請求担当"}
SUPPORT = {"サポート（閲覧のみ）"}
ROOT = {"superuser"}

NOBODY = set()
EDITORS = EDITOR | ROOT
APPROVERS = APPROVER | ROOT
CLERKS = OPERATOR | ROOT
BILLING_READERS = CLERKS | SUPPORT
TARIFF_READERS = BILLING_READERS | EDITOR | APPROVER
STAFF = TARIFF_READERS | NO_GROUP
SIGNED_IN = STAFF | OWNER | NEIGHBOUR | FORMER
EVERYONE = SIGNED_IN | STRANGER


@dataclass(frozen=True)
class Attempt:
    method: str
    path: str
    allowed: set  # everyone else must be refused
    data: dict = field(default_factory=dict)
    changes: str = ""  # a table that success writes to. Without one, it may write to none
    is_export: bool = False  # it hands staff a file, and the audit log says so
    filled_from: str = ""  # an admin form whose values are sent too
    as_new: bool = False  # those values, but as a new row
    shows_owner: bool = False  # the owner finds their own data in it
    holds_account_numbers: bool = False
    error_status: int = 0  # one that is the right answer here
    refused_with: str = ""  # words that refuse someone who has the permission, but not for this row

    def __str__(self):
        variant = [value or name for name, value in self.data.items() if name in _VARIANTS]
        return " ".join([self.method, self.path, *map(str, variant)])


_VARIANTS = ("action", "cancel", "resume", "skip", "format", "withdraw", "revoke", "decision", "account")


def get(path, allowed, **options):
    return [Attempt("GET", path, allowed, **options)]


def post(path, allowed, changes="", data=None, **options):
    return [Attempt("POST", path, allowed, data or {}, changes, **options)]


def form(path, allowed, changes, data=None, **options):
    """A page that the same people open and send."""
    return get(path, allowed) + post(path, allowed, changes, data, **options)


def download(path, allowed):
    return get(path, allowed, is_export=True)


def record(model, see, *, add=None, change=None, delete=NOBODY, saved_in=""):
    """Django's own routes for a model, on the scene's row of it.

    `add` and `change` are who may, and how the form that they send differs from that row.
    """
    base, table = f"/admin/{model.replace('.', '/')}/", saved_in or model.replace(".", "_")
    row = f"{base}{{{model}}}/"
    adders, new = add or (NOBODY, {})
    changers, changed = change or (NOBODY, {})
    filled_from = f"{row}change/"
    return [
        *get(base, see),
        *get(f"{row}change/", see),
        *get(f"{row}history/", see),
        *get(f"{base}add/", adders),
        *post(f"{base}add/", adders, table, new, filled_from=filled_from if add else "", as_new=True),
        *post(
            f"{row}change/",
            changers,
            table,
            {**changed, "change_reason": "誤りのため"},
            filled_from=filled_from if change else "",
        ),
        *form(f"{row}delete/", delete, model.replace(".", "_"), {"post": "yes"}),
    ]


WHY = {"reason": "お申出のため"}
