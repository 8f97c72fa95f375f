"""The output folder. It lists what was written to it, so that a later run replaces nothing else."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from hdcp._files import write_changed

MANIFEST = ".hdcp-outputs.json"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class OutputFolder:
    def __init__(self, root: Path) -> None:
        self.root = root
        for folder in (root / "notebooks", root / "figures"):
            nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
            if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
                raise ValueError(f"{nearest} is not a folder that can be written to; choose another --out.")

    def listed(self) -> dict[str, str]:
        """The files that earlier runs wrote, with the checksums that they had then."""
        manifest = self.root / MANIFEST
        try:
            return dict(json.loads(manifest.read_bytes())) if manifest.exists() else {}
        except (ValueError, TypeError):
            raise ValueError(f"{manifest} is damaged; choose another --out.") from None

    def owned(self) -> dict[str, str]:
        """Those of them that nobody has changed since."""
        listed = self.listed()
        present = [*self.root.glob("*"), *self.root.glob("notebooks/*"), *self.root.glob("figures/*")]
        names = {path.relative_to(self.root).as_posix(): path for path in present if path.is_file()}
        return {
            name: listed[name]
            for name, path in names.items()
            if name in listed and _digest(path.read_bytes()) == listed[name]
        }

    def check_free(self, names: Iterable[str]) -> None:
        owned = self.owned()
        if taken := [name for name in names if name not in owned and (self.root / name).exists()]:
            more = f" (and {len(taken) - 1} more)" if len(taken) > 1 else ""
            raise ValueError(
                f"{self.root / taken[0]}{more} would be overwritten, but hdcp replicate did not write it, "
                "or it has been edited since. Move it, or choose another --out."
            )

    def publish(self, files: Mapping[str, bytes], replaced: Iterable[str] = ()) -> None:
        """Write `files`. Of the earlier outputs, delete only the unedited ones in `replaced`."""
        self.check_free(files)
        obsolete = (self.owned().keys() & set(replaced)) - files.keys()
        listed = {name: digest for name, digest in self.listed().items() if name not in obsolete}
        listed |= {name: _digest(content) for name, content in files.items()}
        write_changed(self.root, {**files, MANIFEST: json.dumps(listed, indent=1, sort_keys=True).encode()})
        for name in obsolete:
            (self.root / name).unlink()
