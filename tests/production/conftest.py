import pytest

from tests.production.processes import Processes


@pytest.fixture
def processes(office, tmp_path):
    yield (running := Processes(tmp_path))
    for process in running.started:
        running.kill(process)
    if running.log.exists():
        print(running.log.read_text())


@pytest.fixture
def queue(request, settings, processes):
    """Chooses the queue, and gives its Redis."""
    settings.QUEUE = request.param
    if request.param == "embedded":
        return None
    pytest.importorskip({"rq": "django_rq"}.get(request.param, request.param))
    return processes.redis()
