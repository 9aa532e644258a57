import pytest

from ..support.gateway import gateway_before


@pytest.fixture
def gateway(site):
    with gateway_before(site) as gateway:
        yield gateway
