"""Where the databases live unless the user says otherwise."""

import os
from pathlib import Path

from platformdirs import user_data_path


def default_database() -> Path:
    if named := os.environ.get("GRIDRISK_DB"):
        return Path(named).expanduser()
    return user_data_path("gridrisk", appauthor=False) / "gridrisk.db"


def demo_database() -> Path:
    return user_data_path("gridrisk", appauthor=False) / "demo.db"
