"""What a monitor's log says about a site."""

from pumphouse.device.analysis.digest import Digest, digest_log
from pumphouse.device.analysis.health import Finding, findings
from pumphouse.device.analysis.scope import Selection

__all__ = ["Digest", "Finding", "Selection", "digest_log", "findings"]
