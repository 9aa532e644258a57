"""Reports written out by hand, for the tests that need no site."""

PERIOD = {"begin-date": "2025-03-01", "end-date": "2025-03-31"}
HEADER = {
    "report-name": "Dataset Master Report",
    "report-id": "DSR",
    "release": "rd1",
    "created": "2025-04-01T04:10:00Z",
    "created-by": "Example Repository",
    "reporting-period": PERIOD,
    "exceptions": [],
}


def instance(count=1, **changes):
    return {
        "metric-type": "total-dataset-investigations",
        "access-method": "regular",
        "count": count,
        **changes,
    }


def dataset(number, count=1, title='Ice,\n"冰"'):
    return {
        "dataset-title": title,
        "dataset-id": [{"type": "doi", "value": f"10.1234/{number}"}],
        "platform": "Example Repository",
        "publisher": "Example University",
        "publisher-id": [{"type": "client-id", "value": "example.repo"}],
        "data-type": "dataset",
        "performance": [{"period": PERIOD, "instance": [instance(count)]}],
    }


def datasets(how_many):
    return [dataset(number) for number in range(how_many)]
