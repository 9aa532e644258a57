"""What COUNTER calls exceptions: a report's warnings, and the reasons for giving none.

A report's exceptions are part of what DataCite is sent. If the wording of one changes,
every month that has it is sent again.
"""

from enum import IntEnum
from typing import NamedTuple, Self

from ..errors import InvalidInputError


class Code(IntEnum):
    """An exception's number, with the ``message`` that goes with it."""

    message: str

    def __new__(cls, number: int, message: str) -> Self:
        code = int.__new__(cls, number)
        code._value_, code.message = number, message
        return code

    INFO = 0, "Note"
    # Codes below 1000 are a provider's own. Some harvesters take 1 for an error.
    NO_DOI = 10, "Records Without a DOI Left Out"
    NOT_NAMED = 11, "Restricted or Deleted Records Left Out"
    # From here on, the wording is the standard's, and its schema insists on it.
    UNAVAILABLE = 1000, "Service Not Available"
    BUSY = 1010, "Service Busy"
    TOO_MANY_REQUESTS = 1020, "Client has made too many requests"
    INSUFFICIENT = 1030, "Insufficient Information to Process Request"
    NOT_AUTHORIZED = 2000, "Requestor Not Authorized to Access Service"
    NOT_FOR_CUSTOMER = (
        2010,
        "Requestor is Not Authorized to Access Usage for Institution",
    )
    NO_GLOBAL_REPORTS = 2011, "Global Reports Not Supported"
    BAD_KEY = 2020, "APIKey Invalid"
    UNKNOWN_REPORT = 3000, "Report Not Supported"
    BAD_DATES = 3020, "Invalid Date Arguments"
    NO_USAGE = 3030, "No Usage Available for Requested Dates"
    NOT_READY = 3031, "Usage Not Ready for Requested Dates"
    NO_LONGER_AVAILABLE = 3032, "Usage No Longer Available for Requested Dates"
    PARTIAL = 3040, "Partial Data Returned"
    UNKNOWN_PARAMETER = 3050, "Parameter Not Recognized in this Context"
    BAD_FILTER = 3060, "Invalid ReportFilter Value"
    BAD_ATTRIBUTE = 3062, "Invalid ReportAttribute Value"
    NO_COMPONENTS = 3063, "Components Not Supported"
    MISSING_FILTER = 3070, "Required ReportFilter Missing"
    LIMIT_TOO_HIGH = 3080, "Limit Requested Greater than Maximum Server Limit"


#: What ``rd1`` says for the codes that only Release 5.1 has.
_IN_RD1 = {
    Code.NOT_FOR_CUSTOMER: Code.NOT_AUTHORIZED,
    Code.NO_GLOBAL_REPORTS: Code.NOT_AUTHORIZED,
    Code.NO_LONGER_AVAILABLE: Code.PARTIAL,
}
_RD1_ERRORS = (Code.BAD_DATES, Code.NO_USAGE, Code.NOT_READY, Code.MISSING_FILTER)


class Notice(NamedTuple):
    code: Code
    data: str

    @property
    def message(self) -> str:
        return self.code.message

    def as_r51(self) -> dict[str, int | str]:
        return {"Code": int(self.code), "Message": self.message, "Data": self.data}

    def as_rd1(self) -> dict[str, int | str]:
        code = _IN_RD1.get(self.code, self.code)
        if code == Code.INFO:
            severity = "info"
        elif Code.UNAVAILABLE <= code < Code.NOT_AUTHORIZED:
            severity = "fatal"
        elif Code.NOT_AUTHORIZED <= code <= Code.UNKNOWN_REPORT or code in _RD1_ERRORS:
            severity = "error"
        else:
            severity = "warning"
        return {
            "code": int(code),
            "severity": severity,
            "message": code.message,
            "data": self.data,
        }


class RefusalError(InvalidInputError):
    """No report can be given, for a reason that the standard has a code for."""

    def __init__(self, code: Code, data: str) -> None:
        super().__init__(data)
        self.notice = Notice(code, data)
