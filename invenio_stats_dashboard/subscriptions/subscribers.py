"""A subscriber as the database knows them now, without a login."""

from babel import Locale
from flask import current_app
from flask_principal import Identity
from invenio_access.permissions import any_user, authenticated_user
from invenio_access.utils import get_identity
from invenio_accounts.models import User
from invenio_communities.generators import CommunityRoleNeed
from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_i18n.ext import current_i18n


def find_user(user_id: str) -> User | None:
    return db.session.get(User, int(user_id))


def can_be_mailed(user: User) -> bool:
    """Where a login needs a confirmed address, so does a summary."""
    config = current_app.config
    must_confirm = config.get("SECURITY_CONFIRMABLE") and not config.get(
        "SECURITY_LOGIN_WITHOUT_CONFIRMATION"
    )
    return bool(user.active and user.email and (user.confirmed_at or not must_confirm))


def identity_of(user: User) -> Identity:
    """Give the user's roles and memberships, less those that live in a login session.

    InvenioRDM's loader is not used: it would cache these for the user's own requests.
    """
    identity = get_identity(user)
    members = current_communities.service.members.config.record_cls
    identity.provides |= {any_user, authenticated_user}
    identity.provides |= {
        CommunityRoleNeed(community, role)
        for community, role in members.get_memberships(identity)
    }
    return identity


def locale_of(user: User) -> Locale:
    """Give the profile's language if the site still has it, and else the site's."""
    # Reading ``preferences`` raises for a language that the site has dropped, and
    # otherwise makes the user's language the default of the whole process.
    wanted = (user._preferences or {}).get("locale")
    offered = current_i18n.get_locales()
    return next((locale for locale in offered if str(locale) == wanted), offered[0])
