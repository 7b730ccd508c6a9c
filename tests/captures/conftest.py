import pytest

from rohm_backlight_mock import check
from support.captures import session, write_zip


@pytest.fixture
def judge(tmp_path):
    """Check wires as a logic analyser would record them. `end` is in microseconds."""

    def judge(part, wires, end, hertz=1e6, ties=None, **options):
        path = write_zip(tmp_path / "capture.sr", session(wires, end, hertz))
        return check(path, part, ties, **options)

    return judge


@pytest.fixture
def save(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "capture"  # with no suffix, since only the content counts
        if isinstance(content, dict):
            return write_zip(path, content)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
