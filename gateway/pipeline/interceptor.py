"""The place in a request at which a dialect may step in."""

from gateway.model.dialect import Dialect
from gateway.pipeline.call import Call
from gateway.wire.messages import Response


class Interceptor(Dialect):
    """A dialect that has routes, writes or a view of its own."""

    async def answer(self, call: Call) -> Response | None:
        """Answer an API request, or return None to let the pipeline go on with it. It may change `call`."""
        raise NotImplementedError
