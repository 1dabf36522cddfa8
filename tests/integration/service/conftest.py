import pytest

from tests.integration.service.cluster import Cluster


@pytest.fixture(scope="module")
def layout():
    """Arguments to `Cluster`; a module that needs others overrides this."""
    return {}


@pytest.fixture(scope="module")
def module_cluster(tmp_path_factory, layout):
    with Cluster(tmp_path_factory.mktemp("cluster"), **layout) as cluster:
        yield cluster


@pytest.fixture
def cluster(module_cluster):
    module_cluster.tidy()
    return module_cluster
