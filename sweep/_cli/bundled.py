"""`sweep init`."""

from __future__ import annotations

import filecmp
import shutil
import tomllib
from pathlib import Path

from sweep._cli.columns import print_columns
from sweep._errors import InputError, suggestion
from sweep._files.study import companions
from sweep._model import registry


def list_studies() -> None:
    studies = registry.studies().items()
    print_columns([(name, tomllib.loads(path.read_text("utf-8")).get("title", "")) for name, path in studies])
    print("\nTo run one: sweep run NAME. To copy one here and edit it: sweep init NAME")


def copy_study(name: str, overwrite: bool) -> None:
    studies = registry.studies()
    study = studies.get(name.lower().removesuffix(".toml"))
    if study is None:
        own = [each for each in studies if each.startswith(f"{name}_")]
        hint = f"Choose from: {', '.join(own)}." if own else suggestion(name, studies)
        raise InputError(f"There is no bundled study '{name}'. {hint}")
    copies = {Path(file.relative_to(study.parent)): file for file in (study, *companions(study))}
    for copy, file in copies.items():
        if copy.exists() and not overwrite and not filecmp.cmp(copy, file, shallow=False):
            raise InputError(f"'{copy}' is already here, with other contents. Move it, or add --overwrite.")
    for copy, file in copies.items():
        if not (copy.exists() and copy.samefile(file)):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        print(f"Wrote {copy}")
    print(f"Edit it, then: sweep run {study.name}")
