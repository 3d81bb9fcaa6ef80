"""The gateway's own errors, in the form that GraphQL clients read."""

from collections.abc import Sequence

from gateway.model.dialect import Dialect
from gateway.wire.errors import Problem
from gateway.wire.messages import Response, json_response


class GraphQLProblem(Problem):
    """A problem with a code of its own, or with places in the document as lines and columns."""

    def __init__(self, status: int, detail: str, code: str, locations: Sequence[tuple[int, int]] = ()) -> None:
        super().__init__(status, detail)
        self.code = code
        self.locations = locations


class GraphQLErrors(Dialect):
    def error(self, problem: Problem) -> Response:
        error: dict[str, object] = {"message": problem.detail}
        code = problem.title.upper().replace(" ", "_")
        if isinstance(problem, GraphQLProblem):
            code = problem.code
            if problem.locations:
                error["locations"] = [{"line": line, "column": column} for line, column in problem.locations]
        error["extensions"] = {"code": code}
        response = json_response({"errors": [error]}, problem.status)
        if problem.status < 500:
            # The answer to a hash alone is a 200, which no cache further on may keep.
            response.headers.append(("cache-control", "no-store"))
        return response
