"""Keeps long jobs from holding a database transaction while they wait for OpenSearch.

SQLAlchemy opens a transaction at the first query and keeps it. PgBouncer then cannot
lend the connection to anyone else, and a database with an
``idle_in_transaction_session_timeout`` closes it. Our jobs only read the database, so
they lose nothing by ending each transaction early.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import Context, ContextVar, copy_context

from invenio_db import db
from sqlalchemy import func, select

from ..utils import set_within

_may_end: ContextVar[bool] = ContextVar("may_end_transactions", default=False)


@contextmanager
def short_transactions() -> Iterator[None]:
    """Let ``end_transaction`` act in the block, unless the caller has unsaved changes."""
    with set_within(_may_end, _may_end.get() or not _has_changes()):
        end_transaction()
        yield
        end_transaction()


def end_transaction() -> None:
    """Call this before a wait. It does nothing outside ``short_transactions``."""
    if _may_end.get() and db.session().in_transaction():
        db.session.rollback()


def without_transactions() -> Context:
    """Copy the context for another thread, which must leave this one's transaction alone."""
    context = copy_context()
    context.run(_may_end.set, False)
    return context


def _has_changes() -> bool:
    session = db.session()
    if not session.in_transaction():
        return False
    if session.new or session.dirty or session.deleted:
        return True
    if session.in_nested_transaction() or db.engine.name != "postgresql":
        return True
    # PostgreSQL numbers a transaction when it first writes.
    return session.scalar(select(func.txid_current_if_assigned())) is not None
