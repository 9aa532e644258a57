"""What COUNTER calls exceptions: a report's warnings, and the reasons for giving none."""

from typing import NamedTuple

from ..errors import InvalidInputError

INFO = 0
# Codes below 1000 are a provider's own. Some harvesters take 1 for an error.
NO_DOI = 10
NOT_NAMED = 11
UNAVAILABLE = 1000
BUSY = 1010
TOO_MANY_REQUESTS = 1020
INSUFFICIENT = 1030
NOT_AUTHORIZED = 2000
NOT_FOR_CUSTOMER = 2010
NO_GLOBAL_REPORTS = 2011
BAD_KEY = 2020
UNKNOWN_REPORT = 3000
BAD_DATES = 3020
NO_USAGE = 3030
NOT_READY = 3031
NO_LONGER_AVAILABLE = 3032
PARTIAL = 3040
UNKNOWN_PARAMETER = 3050
BAD_FILTER = 3060
BAD_ATTRIBUTE = 3062
NO_COMPONENTS = 3063
MISSING_FILTER = 3070
LIMIT_TOO_HIGH = 3080

#: From 1000 on, the wording is the standard's, and its schema insists on it.
_MESSAGES = {
    INFO: "Note",
    NO_DOI: "Records Without a DOI Left Out",
    NOT_NAMED: "Restricted or Deleted Records Left Out",
    UNAVAILABLE: "Service Not Available",
    BUSY: "Service Busy",
    TOO_MANY_REQUESTS: "Client has made too many requests",
    INSUFFICIENT: "Insufficient Information to Process Request",
    NOT_AUTHORIZED: "Requestor Not Authorized to Access Service",
    NOT_FOR_CUSTOMER: "Requestor is Not Authorized to Access Usage for Institution",
    NO_GLOBAL_REPORTS: "Global Reports Not Supported",
    BAD_KEY: "APIKey Invalid",
    UNKNOWN_REPORT: "Report Not Supported",
    BAD_DATES: "Invalid Date Arguments",
    NO_USAGE: "No Usage Available for Requested Dates",
    NOT_READY: "Usage Not Ready for Requested Dates",
    NO_LONGER_AVAILABLE: "Usage No Longer Available for Requested Dates",
    PARTIAL: "Partial Data Returned",
    UNKNOWN_PARAMETER: "Parameter Not Recognized in this Context",
    BAD_FILTER: "Invalid ReportFilter Value",
    BAD_ATTRIBUTE: "Invalid ReportAttribute Value",
    NO_COMPONENTS: "Components Not Supported",
    MISSING_FILTER: "Required ReportFilter Missing",
    LIMIT_TOO_HIGH: "Limit Requested Greater than Maximum Server Limit",
}

#: What ``rd1`` says for the codes that only Release 5.1 has.
_IN_RD1 = {
    NOT_FOR_CUSTOMER: NOT_AUTHORIZED,
    NO_GLOBAL_REPORTS: NOT_AUTHORIZED,
    NO_LONGER_AVAILABLE: PARTIAL,
}
_RD1_ERRORS = (UNKNOWN_REPORT, BAD_DATES, NO_USAGE, NOT_READY, MISSING_FILTER)


class Notice(NamedTuple):
    code: int
    data: str

    @property
    def message(self) -> str:
        return _MESSAGES[self.code]

    def as_r51(self) -> dict[str, int | str]:
        return {"Code": self.code, "Message": self.message, "Data": self.data}

    def as_rd1(self) -> dict[str, int | str]:
        code = _IN_RD1.get(self.code, self.code)
        if code == INFO:
            severity = "info"
        elif UNAVAILABLE <= code < NOT_AUTHORIZED:
            severity = "fatal"
        elif NOT_AUTHORIZED <= code < UNKNOWN_REPORT or code in _RD1_ERRORS:
            severity = "error"
        else:
            severity = "warning"
        return {
            "code": code,
            "severity": severity,
            "message": _MESSAGES[code],
            "data": self.data,
        }


class RefusalError(InvalidInputError):
    """No report can be given, for a reason that the standard has a code for."""

    def __init__(self, code: int, data: str) -> None:
        super().__init__(data)
        self.notice = Notice(code, data)
