"""Fetching a file through QGIS's network stack, with the user's proxy and certificates."""

from __future__ import annotations

from qgis.core import QgsBlockingNetworkRequest
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from ....core.errors import GridFileError
from ....core.grids.install import MAX_FILE_BYTES
from ....core.messages import Message
from ...bridge.run import Run


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def download(run: Run, base_url: str, name: str) -> bytes:
    url = f"{base_url.rstrip('/')}/{name}"
    request = QgsBlockingNetworkRequest()
    too_large = False

    def limit_size(received: int, total: int) -> None:
        nonlocal too_large
        if max(received, total) > MAX_FILE_BYTES:
            too_large = True
            request.abort()

    # A queued call would come too late to stop anything, and after this function is freed.
    request.downloadProgress.connect(limit_size, Qt.ConnectionType.DirectConnection)
    status = request.get(QNetworkRequest(QUrl(url)), True, run.feedback)
    request.downloadProgress.disconnect(limit_size)
    run.check_cancelled()
    if too_large or status != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise GridFileError(
            "{url} could not be downloaded ({cause}). No grid was installed. Check the address "
            "and QGIS's network settings, or install from a folder.",
            url=url,
            cause=Message("too large to be a grid") if too_large else request.errorMessage(),
        )
    return bytes(request.reply().content())
