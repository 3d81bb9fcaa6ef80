"""Who may read drafts by `X-Locale-Preview`. The token gives no other right, and the upstream sees the same caller."""

from gateway.model.users import PREVIEW
from gateway.pipeline.call import Call
from gateway.wire.errors import Problem


def admit_preview(call: Call) -> None:
    """Raises where a request asks for drafts that it may not have. The default language has none to refuse."""
    if not call.asked.get(PREVIEW):
        return
    user = call.previewer
    if user is None:
        raise Problem(403, "X-Locale-Preview does not hold the token of one of this site's users.")
    if call.language.chain and user.edits.isdisjoint(call.language.chain):
        raise Problem(403, f"{user.name} may not edit {call.language.code}, and so may not preview its drafts.")
