"""Fetching a file through QGIS's network stack, with the user's proxy and certificates."""

from __future__ import annotations

from qgis.core import QgsBlockingNetworkRequest
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from ...core.errors import GridFileError
from ...core.grids.install import MAX_FILE_BYTES
from .run import Run


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def download(run: Run, base_url: str, name: str) -> bytes:
    url = f"{base_url.rstrip('/')}/{name}"
    request = QgsBlockingNetworkRequest()

    def limit_size(received: int, total: int) -> None:
        if max(received, total) > MAX_FILE_BYTES:
            request.abort()

    request.downloadProgress.connect(limit_size)
    status = request.get(QNetworkRequest(QUrl(url)), True, run.feedback)
    run.check_cancelled()
    if status != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise GridFileError(
            "{url} could not be downloaded ({cause}). No grid was installed. Check the address "
            "and QGIS's network settings, or install from a folder.",
            url=url,
            cause=request.errorMessage(),
        )
    return bytes(request.reply().content())
