"""A FastAPI app, by itself and inside the middleware."""

import os

from fastapi import FastAPI

from gateway import LocaleMiddleware


def alone():
    app = FastAPI()

    # One route for inside and outside the API, so that the router has the same work for both.
    @app.get("/{area}/stock/{number}")
    async def stock(number: int):
        return {"number": number, "left": 3}

    return app


def wrapped():
    app = alone()
    app.add_middleware(LocaleMiddleware, config=os.environ["SITES"])
    return app
