"""A room: guests trade the host's markets from their own browsers.

The host's side is `room.py`, which has the controls, and `server.py`, which starts and stops the serving. A guest's
request passes `guards.py`, becomes a `Visit` (`visit.py`), and reaches one of `routes.py`. The work that it asks of a
market is in `dealing.py`, and is run by `shared_market.py`. Only `server.py` and what it serves import Starlette.
"""
