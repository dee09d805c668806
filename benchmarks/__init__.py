"""The measurements behind the manual's figures. `python -m benchmarks` lists them."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / "benchmarks" / ".work"  # answers that are kept, so that a run can resume
PEER_SCRIPTS = ROOT / "benchmarks" / "peers"
