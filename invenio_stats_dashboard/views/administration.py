"""The status and the exclusions, as pages of InvenioRDM's administration panel.

They are added here and not through InvenioRDM's entry point, which cannot be switched off.
"""

from typing import Any

from flask import Flask, abort, g, redirect, request, url_for
from flask_menu import current_menu
from flask_wtf import FlaskForm
from invenio_administration.views.base import AdminView
from invenio_i18n import lazy_gettext as _

from ..communities.scopes import is_allowed
from ..proxies import current_community_stats_service as service
from ..runs import titles
from . import exclusion_forms as forms
from . import exclusion_wording
from .exclusion_forms import FormError, RuleInput
from .menus import safely

ENDPOINT = "administration.statistics"


def _may_manage() -> bool:
    return safely(lambda: is_allowed(g.identity, "manage"))


class _ManagerView(AdminView):
    def dispatch_request(self, **kwargs: Any) -> Any:
        if not _may_manage():
            abort(403)
        return super().dispatch_request(**kwargs)

    def page(self, error: FormError | None, **context: Any) -> tuple[str, int]:
        token = getattr(FlaskForm(formdata=None), "csrf_token", None)
        text = self.render(error=error, token=token, words=exclusion_wording, **context)
        return str(text), error.status if error else 200


def _after_change(done: str) -> Any:
    run = "queued" if forms.queue_run() else "hourly"
    return redirect(url_for(ENDPOINT, done=done, run=run), 303)


class StatusView(_ManagerView):
    """How far the figures are counted, what has failed, and what is excluded."""

    name = "statistics"
    template = "invenio_stats_dashboard/administration.html"

    def get(self, error: FormError | None = None) -> tuple[str, int]:
        return self.page(
            error,
            title=_("Statistics"),
            status=service.status(g.identity),
            rules=forms.rules(),
            titles=titles,
        )

    def post(self) -> Any:
        """Undo an exclusion."""
        try:
            forms.undo(request.form.get("undo", ""), request.form.get("reason", ""))
        except FormError as error:
            return self.get(error)
        return _after_change("undone")


class ExclusionView(_ManagerView):
    """Shows what an exclusion would change, and applies it."""

    name = "statistics_exclusion"
    template = "invenio_stats_dashboard/exclusion.html"

    def get(self) -> tuple[str, int]:
        return self._preview(RuleInput.read(request.args))

    def post(self) -> Any:
        given = RuleInput.read(request.form)
        try:
            forms.exclude(given, request.form.get("reason", ""))
        except FormError as error:
            return self._preview(given, error)
        return _after_change("excluded")

    def _preview(
        self, given: RuleInput, error: FormError | None = None
    ) -> tuple[str, int]:
        rule = None
        try:
            rule = forms.preview(given)
        except FormError as own:
            error = error or own
        title = _("Preview of an exclusion")
        return self.page(error, title=title, given=given, rule=rule)


def register(app: Flask) -> None:
    if "invenio-administration" not in app.extensions:
        return
    panel = app.extensions["invenio-administration"].administration
    for path, cls in (("", StatusView), ("/exclusion", ExclusionView)):
        view = cls.as_view(cls.name, admin=panel)
        route = f"{panel.url}/statistics{path}"
        app.add_url_rule(route, f"administration.{cls.name}", view)
    section = current_menu.submenu("admin_navigation").submenu("statistics")
    section.register(text=_("Statistics"), order=1, visible_when=_may_manage)
    section.submenu("status").register(
        endpoint=ENDPOINT,
        text=_("Status"),
        icon="chart bar icon",
        visible_when=_may_manage,
    )
