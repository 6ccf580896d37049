import pytest

from tests.rig import dashboard


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with dashboard(tmp_path_factory.mktemp("cache"), max_jobs=2, max_queue=5) as process:
        yield process
        assert "Traceback" not in process.output()
