"""The service that makes COUNTER reports."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from ..catalog.series import GLOBAL
from ..communities.scopes import readable_scope
from ..counter import serializers
from ..counter.availability import Availability
from ..counter.builder import make_report
from ..counter.months import label
from ..counter.platform import Customer, Platform, customer_of
from ..counter.report import Report
from ..counter.report_types import find_report_type
from ..counter.request import parse_request
from ..errors import InvalidInputError, shown
from ..exports.writers import Export
from ..opensearch.formats import require_known_format
from ..settings import require_enabled


class CounterService:
    """A report is the same for all who may read it, and names public records only."""

    def customer(self, identity: Any, community_id: Any = GLOBAL) -> Customer:
        require_enabled()
        scope = readable_scope(identity, community_id)
        return customer_of(scope, str(community_id).strip())

    def complete_months(self, identity: Any, community_id: Any = GLOBAL) -> list[date]:
        """List the first days of the months that are over and aggregated, oldest first."""
        scope = self.customer(identity, community_id).scope
        require_known_format()
        return Availability(scope).available_months()

    def report(
        self,
        identity: Any,
        report_id: str,
        params: Mapping[str, Any],
        community_id: Any = GLOBAL,
    ) -> Report:
        """Count a report, which the caller closes. The parameters are SUSHI's."""
        customer, platform = self.customer(identity, community_id), Platform()
        request = parse_request(find_report_type(report_id), params, platform.name)
        require_known_format()
        return make_report(request, platform, customer)

    def dataset_month(self, identity: Any, month: date) -> Report:
        """Count the whole site's ``rd1`` report for the month that holds a day."""
        return self.report(identity, "dsr", {"begin_date": label(month)})

    def export(
        self,
        identity: Any,
        report_id: str,
        format_: str,
        params: Mapping[str, Any],
        community_id: Any = GLOBAL,
    ) -> Export:
        """Give a report as a file's name, media type and chunks."""
        if format_ not in serializers.MEDIA_TYPES:
            raise InvalidInputError(
                f"format: {shown(format_)} is not one of {', '.join(serializers.MEDIA_TYPES)}."
            )
        report = self.report(identity, report_id, params, community_id)
        return serializers.export(report, format_)
